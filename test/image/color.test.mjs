import { cvtColor } from 'simdhog';
import { expect, test } from 'vitest';
import { onEachTarget } from '../support/targets.mjs';
import { coded, cv2Cases, largestDifference, noise, reorder, withGaps } from './support.mjs';

const cases = cv2Cases('color', 300).map(({ image, spaces }) => ({
  forms: [
    withGaps(image, 7),
    reorder(image, [2, 1, 0], 'rgb'),
    reorder(image, [2, 1, 0, 3], 'rgba'),
    reorder(image, [0, 1, 2, 0], 'bgra'),
  ],
  spaces,
}));
const TOLERANCES = Object.entries({ gray: 0, HSV: 0, YCrCb: 0, YUV: 0, HLS: 1, Lab: 1, Luv: 1 });

onEachTarget(() => {
  test.each(TOLERANCES)('%s is within %i of cv2 from every format', (space, tolerance) => {
    for (const { forms, spaces } of cases) {
      const { data, ...shape } = spaces[space];
      for (const image of forms) {
        const result = cvtColor(image, space);
        expect(result).toMatchObject({ ...shape, format: space });
        expect(largestDifference(result.data, data), image.format).toBeLessThanOrEqual(tolerance);
      }
    }
  });
});

test.each(TOLERANCES)('gray converts to %s as the same picture in colour does', (space) => {
  const gray = noise(37, 9, 1);
  expect(cvtColor(gray, space)).toEqual(cvtColor(reorder(gray, [0, 0, 0], 'rgb'), space));
});

test('an image of many bands is converted to its last row', () => {
  const gray = noise(900, 700, 1);
  const luma = cvtColor(gray, 'YCrCb').data.filter((_, index) => index % 3 === 0);
  expect(largestDifference(luma, gray.data)).toBe(0);
});

test('a converted image is copied to its own space, and refused for another', () => {
  const hsv = cvtColor(noise(5, 5, 3), 'HSV');
  expect(cvtColor(hsv, 'HSV')).toEqual(hsv);
  expect(cvtColor(hsv, 'HSV').data.buffer).not.toBe(hsv.data.buffer);
  expect(() => cvtColor(hsv, 'Lab')).toThrow(coded('INVALID_IMAGE', /gray, RGB or BGR .* got 'HSV'/));
  expect(() => cvtColor(hsv, 'XYZ')).toThrow(coded('INVALID_ARGUMENT', /space must be one of 'gray'/));
});
