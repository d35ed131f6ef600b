import { configure, info } from 'simdhog';
import { afterAll, beforeAll, describe } from 'vitest';

/** Declares the suite once for each SIMD target that this CPU runs. */
export function onEachTarget(suite) {
  const before = info().simd;
  describe.each(info().simdAvailable)('on %s', (simd) => {
    beforeAll(() => configure({ simd }));
    afterAll(() => configure({ simd: before }));
    suite(simd);
  });
}
