import { configure, info, resize } from 'simdhog';
import { expect, test } from 'vitest';
import { onEachTarget } from '../support/targets.mjs';
import { coded, cv2Cases, label, largestDifference, noise, withGaps } from './support.mjs';

const cases = cv2Cases('resize', 200);

onEachTarget(() => {
  test.each([
    ['linear', 0],
    ['area', 1],
  ])('%s is within %i of cv2', (interpolation, tolerance) => {
    for (const { image, [interpolation]: expected } of cases) {
      const { width, height, channels } = expected;
      const result = resize(withGaps(image, 5), [width, height], { interpolation });
      expect(result).toMatchObject({ width, height, channels, format: image.format });
      const difference = largestDifference(result.data, expected.data);
      expect(difference, `${label(image)} to ${label(expected)}`).toBeLessThanOrEqual(tolerance);
    }
  });
});

test('every target and thread count gives the same bytes', () => {
  const before = info();
  const image = noise(1100, 700, 3);
  const results = before.simdAvailable.map((simd, index) => {
    configure({ simd, threads: index + 1 });
    return Buffer.from(resize(image, [701, 333], { interpolation: 'area' }).data).toString('base64');
  });
  configure({ simd: before.simd, threads: before.threads });
  expect(new Set(results).size).toBe(1);
});

test('an image of many bands comes back from doubling and halving', () => {
  const image = noise(700, 500, 1);
  const doubled = resize(image, [1400, 1000], { interpolation: 'area' });
  expect(largestDifference(resize(doubled, image).data, image.data)).toBe(0);
});

test.each([
  [65535, 1],
  [1, 65535],
])('white stays white from %ix%i to one pixel and back', (width, height) => {
  const white = { data: new Uint8Array(width * height).fill(255), width, height };
  const pixel = resize(white, [1, 1], { interpolation: 'area' });
  expect(largestDifference(resize(pixel, white).data, white.data)).toBe(0);
});

test('bad arguments are named', () => {
  const image = noise(4, 4, 1);
  expect(() => resize(image, [0, 4])).toThrow(coded('INVALID_ARGUMENT', /size\.width/));
  expect(() => resize(image, [4, 4], { interpolation: 'cubic' })).toThrow(
    coded('INVALID_ARGUMENT', /'linear', 'area'/),
  );
  expect(() => resize(image, [70000, 4])).toThrow(coded('LIMIT', /70000x4/));
});
