// Whatever is passed, a call gives finite numbers or an error with one of the package's codes.
import fc from 'fast-check';
import { Detector } from 'simdhog';
import { FeatureExtractor, LinearSVC, StandardScaler, trainDetector } from 'simdhog/train';
import { expect, test, vi } from 'vitest';
import { noise } from '../image/support.mjs';
import { integer, list, mostly, pair, RUNS, real, some } from '../support/arbitraries.mjs';

vi.spyOn(process, 'emitWarning').mockImplementation(() => {});

const choice = (...values) => mostly(fc.constantFrom(...values));
const flag = choice(true, false);
const seldom = (arbitrary) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, { arbitrary, weight: 1 });
const fewOf = (fields) =>
  fc.record(Object.fromEntries(Object.entries(fields).map(([key, each]) => [key, seldom(each)])));

const side = fc.oneof(fc.constant(16), fc.integer({ min: 1, max: 50 }));
const picture = fc.tuple(side, side, fc.constantFrom(1, 3, 4), fc.nat(9)).map((args) => noise(...args));
const flat = fc.constant({ data: new Uint8Array(256), width: 16, height: 16 });
const pictures = mostly(fc.array(fc.oneof(picture, picture, flat), { minLength: 1, maxLength: 5 }));

const FEATURES = {
  nbins: integer(1, 12),
  blockStride: choice([4, 4], [1, 3]),
  colorSpace: choice('RGB', 'gray', 'HSV', 'HLS', 'Lab', 'Luv', 'YCrCb', 'YUV'),
  hogChannels: choice('strongest', 'all', [], [0], [2, 1]),
  histogramBins: integer(0, 256),
  spatialSize: pair(1, 17),
};
const SOLVER = {
  C: choice(1e-12, 0.01, 1, 1e12),
  loss: choice('hinge', 'squared_hinge'),
  penalty: choice('l1', 'l2'),
  classWeight: choice('balanced', { 1: 5 }, { 0: 1e12, 1: 1e-12 }),
  fitIntercept: flag,
  interceptScaling: choice(1e-6, 1, 1e6),
  tol: choice(1e-4, 0.1, 1),
  seed: integer(0, 9),
};
const SAMPLES = {
  objectBox: mostly(fc.tuple(integer(0, 6), integer(0, 6), integer(1, 11), integer(1, 11))),
  fit: choice('auto', 'crop', 'resize'),
  negativesAre: choice('auto', 'crops', 'scenes'),
  mirror: flag,
  jitter: integer(0, 3),
  partNegatives: integer(0, 3),
  enlarge: real(1, 3),
  negativesPerScene: integer(1, 9),
  rounds: integer(0, 3),
  scale: real(1, 9),
  maxNegatives: integer(1, 20),
  standardize: flag,
  threshold: real(-1, 1),
  validation: real(0, 1),
  test: real(0, 1),
};
const value = fc.oneof({ arbitrary: real(-9, 9), weight: 20 }, { arbitrary: choice(0, 1e-40, 1e14), weight: 1 });
const rows = mostly(fc.array(fc.tuple(value, value), { minLength: 3, maxLength: 3 }));
const matrix = fc.oneof(rows, rows, fc.record({ data: list(value), rows: integer(0, 3), cols: integer(1, 2) }));

const CALLS = {
  FeatureExtractor: [
    [fewOf(FEATURES), mostly(picture), some({ locations: list(pair(-3, 9)), padding: pair(0, 60) })],
    (features, ...given) => new FeatureExtractor({ winSize: [16, 16], ...features }).compute(...given),
  ],
  computeBatchAsync: [
    [fewOf(FEATURES), list(mostly(fc.oneof(flat, picture)))],
    async (features, images) =>
      (await new FeatureExtractor({ winSize: [16, 16], ...features }).computeBatchAsync(images)).data,
  ],
  StandardScaler: [
    [some({ withMean: flag, withStd: flag }), matrix],
    (options, X) => new StandardScaler(options).fitTransform(X).data,
  ],
  LinearSVC: [
    [mostly(fewOf(SOLVER)), matrix, choice([0, 1, 1], [true, false, true], Int8Array.of(1, -1, -1))],
    async (options, X, y) => (await new LinearSVC(options).fit(X, y)).decisionFunction(X),
  ],
  trainDetector: [
    [fewOf({ ...FEATURES, ...SOLVER, ...SAMPLES }), pictures, pictures, picture],
    async (options, positives, negatives, image) => {
      const given = { winSize: [16, 16], maxIter: 20, ...options, positives, negatives };
      const { detector, report } = await trainDetector(given);
      const found = expectNoError(() => Detector.load(detector.serialize()).detect(image, { threshold: -1e9 }));
      return [report.C, report.threshold, report.test?.accuracy ?? 0, ...found.map(({ score }) => score)];
    },
  ],
};

/** Takes the code off an error, so that it does not pass for a refusal. */
function expectNoError(work) {
  try {
    return work();
  } catch (cause) {
    throw new Error('a trained model must save, load and run', { cause });
  }
}

test.each(Object.keys(CALLS))('%s', async (name) => {
  const [args, call] = CALLS[name];
  let results = 0;
  const property = fc.asyncProperty(fc.tuple(...args), async (values) => {
    try {
      expect((await call(...values)).every(Number.isFinite)).toBe(true);
      results++;
    } catch (error) {
      if (!/^ERR_HOG_/.test(error.code)) throw error;
    }
  });
  await fc.assert(property, RUNS);
  expect(results).toBeGreaterThan(RUNS.numRuns / 10);
});
