// Fits a scanner and a refiner with the package's own trainers, which keep their progress in files.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { internal } from '../internal.mjs';
import { scaleFor } from './training-data.mjs';

const { SCANNER_CANDIDATES } = internal('train/photos/candidate-rule');
const { RefinerTrainer } = internal('train/photos/refiner-trainer');
const { OCTAVE, ScannerTrainer } = internal('train/photos/scanner-trainer');

const REPORT_SECONDS = 60;
/** A long training gains from steadier steps than a user's short one. */
const SCANNER_RECIPE = { batchSize: 32, weightDecay: 0.03 };
const REFINER_RECIPE = { firstLogit: -2, muon: true, peakRate: 0.003, weightDecay: 0.04, runWords: 1 };
const REFINER_ROUNDS = 4;
export const CANDIDATES = {
  ...SCANNER_CANDIDATES.thinning,
  least: 32,
  perMegapixel: 350,
  threshold: -2.5,
  strong: -1,
  perObject: 0,
};

let lastReport = 0;
function onProgress({ stage, done, total }) {
  if (Date.now() < lastReport + 1000 * REPORT_SECONDS) return;
  lastReport = Date.now();
  console.log(`${stage}: ${done} of ${total}`);
}
export const SETTINGS = { seed: 0, mirror: true, effort: 1, onProgress };

function checkpointIn(file) {
  return {
    state: existsSync(file) ? deserialize(readFileSync(file)) : undefined,
    save(state) {
      writeFileSync(`${file}.new`, serialize(state));
      renameSync(`${file}.new`, file);
    },
  };
}

/** @param fileOf Gives a checkpoint's path from its name. */
export function fitScanner({ recipe, sets }, effort, fileOf) {
  const { shape, crops, cropSide, peakRate } = recipe.scanner;
  const plan = {
    shape,
    crops: effort * crops,
    cropSide,
    firstScale: scaleFor(recipe.heights.learned, recipe),
    firstLevelReach: 1,
    recipe: { ...SCANNER_RECIPE, peakRate },
    checkpoint: checkpointIn(fileOf('scanner')),
  };
  return new ScannerTrainer(sets, plan, SETTINGS).run();
}

export function fitRefiner({ recipe, sets }, stage, effort, fileOf) {
  const { refiner, heights } = recipe;
  const scales = { first: scaleFor(heights.mined, recipe), last: Number.POSITIVE_INFINITY, step: OCTAVE };
  const search = { stage, scales, thinning: SCANNER_CANDIDATES.thinning };
  const { shape, samples, batchSize, mining } = refiner;
  const plan = {
    shape,
    samples: effort * samples,
    rounds: REFINER_ROUNDS,
    recipe: { ...REFINER_RECIPE, batchSize },
    mining,
    checkpoint: checkpointIn(fileOf('refiner')),
  };
  return new RefinerTrainer(sets, plan, search, CANDIDATES, SETTINGS).run();
}
