import { drawDetections } from 'simdhog';
import { expect, test } from 'vitest';
import { coded } from './support.mjs';

const flat = (format, channels) => ({ data: new Uint8Array(8 * 7 * channels).fill(9), width: 8, height: 7, format });

function sketch({ data, width, height, channels }) {
  const marks = { '9,9,9': '.', '0,255,0': '#', '9,9,9,9': '.', '0,255,0,255': '#' };
  const mark = (x, y) => marks[data.subarray((y * width + x) * channels).subarray(0, channels)] ?? '?';
  return Array.from({ length: height }, (_, y) => Array.from({ length: width }, (_, x) => mark(x, y)).join(''));
}

test.each([
  ['gray', 1, 'rgb'],
  ['bgr', 3, 'bgr'],
  ['rgba', 4, 'rgba'],
])('outlines a box on a copy of a %s image', (format, channels, resultFormat) => {
  const image = flat(format, channels);
  const drawn = drawDetections(image, [{ x: 1, y: 1, width: 6, height: 5, score: 2 }]);
  expect(drawn.format).toBe(resultFormat);
  expect(sketch(drawn)).toEqual(['........', '.######.', '.######.', '.##..##.', '.######.', '.######.', '........']);
  expect(image).toEqual(flat(format, channels));
});

test('boxes are rounded, and clipped without wrapping', () => {
  const drawn = drawDetections(flat('rgb', 3), [
    [4.6, -1e9, 1e9, 1e9 + 3.2],
    [-5, 6, 6, 9],
    [50, 50, 5, 5],
    [2, 2, 0, 0],
  ]);
  expect(sketch(drawn)).toEqual(['.....##.', '.....###', '.....###', '........', '........', '........', '#.......']);
});

test('a bad box is named', () => {
  expect(() => drawDetections(flat('rgb', 3), [[0, 0, 1, 1], { x: 0 }])).toThrow(
    coded('INVALID_ARGUMENT', /boxes\[1\]\.y/),
  );
});
