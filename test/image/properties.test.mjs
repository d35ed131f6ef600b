import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import * as simdhog from 'simdhog';
import { expect, test } from 'vitest';
import { fixture, noise } from './support.mjs';

const SETTINGS = { seed: 3, numRuns: 400 };
const junk = fc.oneof(
  fc.anything({ maxDepth: 1, withBigInt: true, withTypedArray: true, withNullPrototype: true, withSparseArray: true }),
  fc.constantFrom(0, -1, 1.5, Number.NaN, 65536, 2 ** 31, 2 ** 53, Symbol('junk'), () => {}),
);
const mostly = (valid) => fc.oneof({ arbitrary: valid, weight: 9 }, { arbitrary: junk, weight: 1 });
const small = (min, max) => mostly(fc.integer({ min, max }));
const options = (fields) => mostly(fc.record(fields, { requiredKeys: [] }));

const side = fc.integer({ min: 1, max: 40 });
const picture = fc.tuple(side, side, fc.constantFrom(1, 3, 4), fc.integer()).map((shape) => noise(...shape));
const FIELDS = ['data', 'width', 'height', 'channels', 'format', 'stride', 'info', 'rows'];
const image = fc.oneof(
  { arbitrary: picture, weight: 4 },
  fc
    .tuple(picture, fc.constantFrom(Uint16Array, Float32Array, Float64Array))
    .map(([each, kind]) => ({ ...each, data: kind.from(each.data) })),
  fc
    .tuple(picture, fc.constantFrom(...FIELDS), fc.oneof(junk, side))
    .map(([each, field, value]) => ({ ...each, [field]: value })),
  fc.record({ rows: small(0, 4), cols: small(0, 4), channels: small(1, 4), getData: junk.map((data) => () => data) }),
  junk,
);
const rect = mostly(fc.tuple(small(-1, 5), small(-1, 5), small(0, 9), small(0, 9)));
const table = mostly(picture.map((each) => simdhog.integral(each)));
const depth = mostly(fc.constantFrom('int32', 'float32', 'float64'));
const out = fc.oneof(fc.constant(undefined), table, fc.array(table, { maxLength: 3 }));

const ARGUMENTS = {
  crop: [image, rect],
  resize: [
    image,
    mostly(fc.tuple(small(1, 60), small(1, 60))),
    options({ interpolation: mostly(fc.constantFrom('linear', 'area')) }),
  ],
  cvtColor: [image, mostly(fc.constantFrom('gray', 'HSV', 'HLS', 'Lab', 'Luv', 'YCrCb', 'YUV'))],
  drawDetections: [image, mostly(fc.array(rect, { maxLength: 3 }))],
  integral: [image, options({ depth, out })],
  integral2: [image, options({ depth, sqdepth: depth, out })],
  integral3: [image, options({ depth, sqdepth: depth, out })],
  sqrIntegral: [image, options({ depth, out })],
  columnSum: [image, options({ depth, out })],
  rectSum: [table, rect, small(0, 1)],
  rectStdDev: [table, table, rect, small(0, 1)],
  histogram: [image, options({ nbins: small(1, 20), signedGradient: mostly(fc.boolean()) }), rect],
};
const FUNCTIONS = {
  ...simdhog,
  histogram: (each, given, area) => new simdhog.IntegralHOG(each, given).histogram(area),
};

async function expectResultOrCode(call) {
  try {
    await call();
  } catch (error) {
    if (!/^ERR_HOG_/.test(error.code)) throw error;
  }
}

test.each(Object.keys(ARGUMENTS))('any arguments to %s give a result or a coded error', (name) =>
  fc.assert(
    fc.asyncProperty(fc.tuple(...ARGUMENTS[name]), (args) => expectResultOrCode(() => FUNCTIONS[name](...args))),
    SETTINGS,
  ),
);

test('a damaged file is read or gets a coded error', () => {
  const files = readdirSync(fixture('files')).map((name) => readFileSync(fixture(`files/${name}`)));
  const damaged = fc
    .tuple(fc.constantFrom(...files), fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 }))
    .map(([file, edits]) => {
      const bytes = Buffer.from(file);
      for (const [position, value] of edits) bytes[position % bytes.length] = value;
      return bytes;
    });
  const read = (source) => expectResultOrCode(() => simdhog.readImage(source, { maxPixels: 1e5 }));
  return fc.assert(fc.asyncProperty(mostly(damaged), read), { ...SETTINGS, numRuns: 200 });
});

test('an area resize keeps the mean of a shrunken image', () => {
  const mean = ({ data }) => data.reduce((a, b) => a + b, 0) / data.length;
  const keepsMean = (each, width, height) => {
    const size = [Math.min(width, each.width), Math.min(height, each.height)];
    expect(Math.abs(mean(simdhog.resize(each, size, { interpolation: 'area' })) - mean(each))).toBeLessThan(0.501);
  };
  fc.assert(fc.property(picture, side, side, keepsMean), SETTINGS);
});
