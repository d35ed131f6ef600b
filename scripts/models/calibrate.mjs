// Joins the two networks into a model whose scores say how likely a box is right, by Platt's scaling (1999).
import { Detector, readImage } from 'simdhog';
import { internal } from '../internal.mjs';
import { CANDIDATES } from './fit.mjs';

const { BOX_OFFSETS } = internal('detect/network');
const { Refiner } = internal('detect/refiner');
const { Scanner } = internal('detect/scanner');
const { FILTER_SCORING, TwoStageModel } = internal('detect/two-stage');
const { judgePhotos } = internal('eval/score');

const SCORING = { ...FILTER_SCORING, usualVotes: 0, densityPower: 0.1, priorShare: 0.5, candidateBoxShare: 0.4 };
const LEAST_SCORE = 0.1;

const logitOf = (score) => Math.log(score / (1 - score));

export function detectorOf(recipe, { firstStage, refiner, scoring, candidates }) {
  const model = new TwoStageModel({
    labels: [recipe.label],
    firstStage,
    refiner,
    candidates: { ...CANDIDATES, ...recipe.candidates, ...candidates },
    scoring: { ...SCORING, ...recipe.scoring, ...scoring },
    ...recipe.suppression,
  });
  return new Detector(model, { minHeight: recipe.heights.searched, threshold: recipe.threshold });
}

/** Logistic regression of `isRight` on `logit`, by Newton's method. */
export function plattLine(points) {
  let [slope, offset] = [0, 0];
  for (let step = 0; step < 25; step++) {
    let [bySlope, byOffset, xx, x1, ones] = [0, 0, 0, 0, 0];
    for (const { logit, isRight } of points) {
      const chance = 1 / (1 + Math.exp(-slope * logit - offset));
      const variance = chance * (1 - chance);
      bySlope += (isRight - chance) * logit;
      byOffset += isRight - chance;
      xx += variance * logit ** 2;
      x1 += variance * logit;
      ones += variance;
    }
    const determinant = xx * ones - x1 ** 2;
    slope += (ones * bySlope - x1 * byOffset) / determinant;
    offset += (xx * byOffset - x1 * bySlope) / determinant;
  }
  return { slope, offset };
}

async function lineOf(detector, photos) {
  const results = [];
  for (const { image, objects } of photos)
    results.push({ objects, detections: detector.detect(await readImage(image), { threshold: LEAST_SCORE }) });
  const [{ matches }] = judgePhotos(results, {});
  return plattLine(matches.map(({ box, found }) => ({ logit: logitOf(box.score), isRight: found ? 1 : 0 })));
}

/** The same network, with a line applied to its logit. */
function withLine(network, { slope, offset }) {
  const last = network.layers.at(-1);
  const scales = last.scales.map((scale, at) => (at === BOX_OFFSETS ? slope * scale : scale));
  const biases = last.biases.map((bias, at) => (at === BOX_OFFSETS ? slope * bias + offset : bias));
  return { ...network, layers: network.layers.with(-1, { ...last, scales, biases }) };
}

/** Both the refiner alone, which follows objects from frame to frame, and the whole model are scaled on `photos`. */
export async function calibrated(recipe, networks, photos) {
  const { firstStage, refiner } = networks;
  const lineWith = (scoring) => lineOf(detectorOf(recipe, { ...networks, scoring }), photos);
  const [both, alone] = [await lineWith({}), await lineWith({ priorShare: 0 })];
  // The scanner's line and share that leave the refiner's part in `both` as it was.
  const given = { ...SCORING, ...recipe.scoring }.priorShare;
  const priorShare = Math.max(1 - ((1 - given) * both.slope) / alone.slope, 0.1);
  const line = {
    slope: (given * both.slope) / priorShare,
    offset: (both.offset - (1 - priorShare) * alone.offset) / priorShare,
  };
  const moved = (logit) => Number((line.slope * logit + line.offset).toFixed(2));
  return detectorOf(recipe, {
    firstStage: new Scanner(withLine(firstStage.network, line), firstStage.scale),
    refiner: new Refiner(withLine(refiner.network, alone)),
    scoring: { priorShare: Number(priorShare.toFixed(3)) },
    candidates: { threshold: moved(CANDIDATES.threshold), strong: moved(CANDIDATES.strong) },
  });
}
