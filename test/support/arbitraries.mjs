// Arguments for property tests: mostly right, sometimes extreme or of another type.
import fc from 'fast-check';

export const RUNS = { seed: Number(process.env.SIMDHOG_SEED ?? 1), numRuns: Number(process.env.SIMDHOG_RUNS ?? 400) };

const edge = fc.constantFrom(
  0,
  -0,
  -1,
  0.5,
  1e-300,
  65_536,
  2 ** 31 - 1,
  -(2 ** 31),
  2 ** 53,
  1e308,
  Infinity,
  -Infinity,
  Number.NaN,
);
export const junk = fc.oneof(
  edge,
  fc.anything({
    maxDepth: 1,
    maxKeys: 3,
    withBigInt: true,
    withDate: true,
    withMap: true,
    withNullPrototype: true,
    withTypedArray: true,
  }),
  fc.constantFrom(Symbol('junk'), () => {}, new ArrayBuffer(8), new DataView(new ArrayBuffer(8))),
);
/** Mostly right, so that calls get past the first check. */
export const mostly = (arbitrary) =>
  fc.oneof({ arbitrary, weight: 30 }, { arbitrary: edge, weight: 1 }, { arbitrary: junk, weight: 1 });
export const integer = (min, max) => mostly(fc.integer({ min, max }));
export const real = (min, max) => mostly(fc.integer({ min: min * 100, max: max * 100 }).map((value) => value / 100));
export const pair = (min, max) => mostly(fc.tuple(integer(min, max), integer(min, max)));
export const list = (arbitrary) => mostly(fc.array(arbitrary, { maxLength: 4 }));
export const some = (fields) => mostly(fc.record(fields, { requiredKeys: [] }));
