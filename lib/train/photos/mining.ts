// The boxes that detection would show the refiner, each weighed by how much there is to learn from it.
import { detectionsOf, packDetections, rectsOf } from '../../boxes/grouping';
import type { Detection } from '../../boxes/types';
import type { Rect } from '../../core/arguments';
import { nativeFunction } from '../../core/native';
import { operation } from '../../core/operation';
import { type CandidateRule, countCandidates } from '../../detect/first-stage';
import type { Refiner, RefinerHandle } from '../../detect/refiner';
import { FILTER_SCORING, type LabelledBoxes } from '../../detect/two-stage';
import { eachPhoto, type FirstStageSearch, type HeldPhoto, propose, pyramidOf } from './held-photos';
import type { PhotoBox } from './object-sampler';
import type { PhotoSettings } from './options';
import type { PhotoHandle } from './photo-store';
import { BACKGROUND } from './sample-list';
import type { Truth } from './truth';
import { WeightedSampler } from './weighted-sampler';

/** Training looks further down the first stage's list than detection does, to meet more kinds of background. */
const CANDIDATE_FACTOR = 2;
/** How often a box comes up although the network gets it right, where a wholly wrong answer adds 1. */
const BASE_WEIGHTS = { background: 0.03, object: 0.1 };

export interface MiningLimits {
  /** Of a working set. It bounds memory. */
  mostCandidates: number;
  /** Background that scores more may be an object that nobody labelled. */
  suspectScore: number;
}

export const MINING_LIMITS: MiningLimits = { mostCandidates: 400_000, suspectScore: 0.5 };

const refineBoxes = nativeFunction<{ photo: PhotoHandle; refiner: RefinerHandle; boxes: Float64Array }, LabelledBoxes>(
  'refineBoxes',
);

/** Some boxes, and what the refiner made of them. */
type Pass = [boxes: Float64Array, answers?: LabelledBoxes];

/** Each photo's candidates: those of detection, and more as long as their total is `affordable`. */
export async function proposeAll(
  photos: readonly HeldPhoto[],
  firstStage: FirstStageSearch,
  rule: CandidateRule,
  { affordable, mostCandidates }: MiningLimits & { affordable: number },
  { signal, onProgress }: PhotoSettings,
): Promise<Float64Array[]> {
  const counts = photos.map((photo) => countCandidates(rule, pyramidOf(photo, firstStage).levels));
  const total = counts.reduce((sum, count) => sum + count);
  const factor = Math.min(CANDIDATE_FACTOR, Math.max(affordable / total, 1), mostCandidates / total);
  const search = (photo: HeldPhoto, stopped: AbortSignal): Promise<Detection[]> =>
    propose(photo, firstStage, { best: Math.ceil(factor * counts[photo.index]), threshold: rule.threshold }, stopped);
  const candidates: Float64Array[] = [];
  for await (const [, boxes] of eachPhoto(photos, search, signal)) {
    candidates.push(packDetections(boxes));
    onProgress({ stage: 'proposing', done: candidates.length, total: photos.length });
  }
  return candidates;
}

async function refineTwice(
  photo: HeldPhoto,
  boxes: Float64Array,
  refiner: Refiner,
  signal: AbortSignal,
): Promise<Pass[]> {
  const pass = async (given: Float64Array): Promise<Required<Pass>> => {
    const request = { photo: photo.handle, refiner: refiner.handle, boxes: given };
    return [given, await operation(refineBoxes, request, (answers) => answers).runAsync(signal)];
  };
  const first = await pass(boxes);
  return [
    first,
    await pass(
      packDetections(detectionsOf(first[1].boxes).filter(({ score }) => score > FILTER_SCORING.hopelessLogit)),
    ),
  ];
}

function weightOf(box: Rect, truth: Truth, suspectScore: number, answer?: { score: number; label: number }): number {
  const target = truth.targetOf(box);
  if (!target) return 0;
  const base = target === BACKGROUND ? BASE_WEIGHTS.background : BASE_WEIGHTS.object;
  if (!answer || (target === BACKGROUND && answer.score > suspectScore && !truth.isPart(box))) return base;
  const { score, label } = answer;
  return base + (label === target.label ? Math.abs(score - target.score) : Math.max(score, target.score));
}

/** Before there is a refiner, the candidates weigh alike. */
export async function weighCandidates(
  photos: readonly HeldPhoto[],
  candidates: readonly Float64Array[],
  refiner: Refiner | undefined,
  { suspectScore }: MiningLimits,
  signal: AbortSignal | undefined,
): Promise<WeightedSampler<PhotoBox<Rect>>> {
  const refine = async (photo: HeldPhoto, stopped: AbortSignal): Promise<Pass[]> =>
    refiner ? refineTwice(photo, candidates[photo.index], refiner, stopped) : [[candidates[photo.index]]];
  const sampler = new WeightedSampler<PhotoBox<Rect>>();
  for await (const [photo, passes] of eachPhoto(photos, refine, signal)) {
    for (const [boxes, refined] of passes) {
      const answers =
        refined &&
        detectionsOf(refined.boxes).map(({ score: logit }, at) => ({
          score: 1 / (1 + Math.exp(-logit)),
          label: refined.labels[at],
        }));
      for (const [at, box] of rectsOf(boxes).entries()) {
        const weight = weightOf(box, photo.truth, suspectScore, answers?.[at]);
        if (weight > 0) sampler.add({ photo, box }, photo.weight * weight);
      }
    }
  }
  return sampler;
}
