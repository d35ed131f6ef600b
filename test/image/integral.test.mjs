import { columnSum, crop, integral, integral2, integral3, rectStdDev, rectSum, sqrIntegral } from 'simdhog';
import { describe, expect, test } from 'vitest';
import { onEachTarget } from '../support/targets.mjs';
import { coded, cv2Cases, label, largestDifference, noise, withGaps } from './support.mjs';

const cases = cv2Cases('integral', 180);
const filled = (width, height, value, kind = Uint8Array) => ({
  data: new kind(width * height).fill(value),
  width,
  height,
});

function expectTable(ours, { data, ...shape }, what) {
  expect(ours, what).toMatchObject(shape);
  expect(ours.data.constructor, what).toBe(data.constructor);
  expect(largestDifference(ours.data, data), what).toBe(0);
}

function plainTable({ data, width, height, channels }, kind, squared) {
  const [count, step] = [width * channels, (width + 1) * channels];
  const table = new kind(step * (height + 1));
  const running = new kind(step);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < count; x++) {
      const value = data[y * count + x];
      const at = x + channels;
      running[at] = running[x] + (squared ? value * value : value);
      table[(y + 1) * step + at] = table[y * step + at] + running[at];
    }
  }
  return table;
}

onEachTarget(() => {
  test('all three tables equal cv2 for every sample type, channel count and depth', () => {
    for (const { image, depth, sqdepth, tables } of cases) {
      const out = integral3(image, { depth, sqdepth });
      for (const { data } of out) data.fill(7);
      expect(integral3(withGaps(image, 3), { out })).toBe(out);
      for (const [index, table] of tables.entries()) {
        expectTable(out[index], table, `table ${index} of ${label(image)} in ${depth} and ${sqdepth}`);
      }
    }
  });

  test('integral, integral2 and sqrIntegral give their part of those', () => {
    for (const { image, depth, sqdepth, tables } of cases) {
      const [sum, sqsum] = integral2(image, { depth, sqdepth });
      for (const ours of [sum, integral(image, { depth })]) expectTable(ours, tables[0], label(image));
      for (const ours of [sqsum, sqrIntegral(image, { depth: sqdepth })]) expectTable(ours, tables[1], label(image));
    }
  });

  test('columnSum runs down each column', () => {
    for (const { image } of cases) {
      const { width, height, channels } = image;
      const data = Float64Array.from(image.data);
      for (let i = width * channels; i < data.length; i++) data[i] += data[i - width * channels];
      expectTable(columnSum(withGaps(image, 1), { depth: 'float64' }), { data, width, height, channels }, label(image));
    }
  });

  test.each([
    [1, 1001, 8400, 'int32'],
    [3, 333, 8400, 'float32'],
    [4, 20, 50_000, 'float64'],
  ])('tables too large for the cache are right in every row: %i channels, %ix%i', (channels, width, height, depth) => {
    const data = Buffer.alloc(
      width * height * channels,
      Uint8Array.from({ length: 251 }, (_, index) => index * index),
    );
    const image = { data, width, height, channels };
    const whole = integral3(image, { depth });
    const top = integral3(crop(image, [0, 0, width, height / 5]), { depth });
    for (const [index, table] of top.entries()) {
      expect(largestDifference(whole[index].data.subarray(0, table.data.length), table.data)).toBe(0);
    }
    expect(largestDifference(whole[0].data, plainTable(image, whole[0].data.constructor, false))).toBe(0);
    expect(largestDifference(whole[1].data, plainTable(image, Float64Array, true))).toBe(0);
    expect(largestDifference(whole[0].data, integral(image, { depth }).data)).toBe(0);
    expect(largestDifference(whole[1].data, sqrIntegral(image).data)).toBe(0);
  });

  test('the widest white rows are summed exactly', () => {
    const last = (table) => table.data.at(-1);
    expect(integral2(filled(65535, 2, 255)).map(last)).toEqual([131070 * 255, 131070 * 255 ** 2]);
    expect(integral2(filled(65535, 2, 65535, Uint16Array)).map(last)).toEqual([131070 * 65535, 131070 * 65535 ** 2]);
  });
});

describe('depth', () => {
  test('is int32 until a white image would overflow it', () => {
    const fits = integral(filled(2901, 2902, 255)).data;
    expect([fits.constructor, fits.at(-1)]).toEqual([Int32Array, 2901 * 2902 * 255]);
    const beyond = integral(filled(3000, 3000, 255)).data;
    expect([beyond.constructor, beyond.at(-1)]).toEqual([Float64Array, 3000 * 3000 * 255]);
    expect(integral(filled(2, 2, 0.25, Float32Array)).data).toEqual(Float64Array.of(0, 0, 0, 0, 0.25, 0.5, 0, 0.5, 1));
    expect(sqrIntegral(filled(2, 2, 1)).data).toBeInstanceOf(Float64Array);
  });

  test('int32 is refused exactly when the sum overflows, and out is then left alone', () => {
    const image = filled(32769, 1, 65535, Uint16Array);
    image.data[0] = 32767;
    const out = integral(image, { depth: 'int32' });
    expect(out.data.at(-1)).toBe(2 ** 31 - 1);
    image.data[0]++;
    expect(() => integral(image, { out })).toThrow(coded('INVALID_ARGUMENT', /2147483648 overflows int32/));
    expect(out.data.at(-1)).toBe(2 ** 31 - 1);
    expect(() => columnSum({ ...image, width: 1, height: 32769 }, { depth: 'int32' })).toThrow(/overflows/);
    expect(() => integral2(filled(200, 200, 255), { sqdepth: 'int32' })).toThrow(/^sqdepth must be 'float64'/);
    expect(() => integral(filled(2, 2, 1, Float32Array), { depth: 'int32' })).toThrow(/for a float image/);
  });

  test('16-bit images, which cv2 sums only in float64, give the same in the other depths', () => {
    const image = { ...noise(41, 3, 3), data: Uint16Array.from(noise(41, 3, 3).data, (value) => value + 100) };
    const values = (depth) => integral3(image, { depth, sqdepth: depth }).map(({ data }) => [...data]);
    expect(values('int32')).toEqual(values('float64'));
    expect(values('float32')).toEqual(values('float64'));
  });
});

test('out must fit, and stand apart', () => {
  const image = noise(4, 4, 1);
  const out = integral(image);
  expect(integral(image, { out })).toBe(out);
  expect(() => integral(noise(5, 4, 1), { out })).toThrow(coded('INVALID_ARGUMENT', /6x5x1 int32, got 5x5x1 int32/));
  expect(() => integral(image, { out, depth: 'float64' })).toThrow(/5x5x1 float64, got 5x5x1 int32/);
  expect(() => integral2(image, { out })).toThrow(/an earlier result of integral2/);
  expect(() => integral2(image, { out: [out, out] })).toThrow(/share memory/);
  expect(() => integral({ ...image, data: new Uint8Array(out.data.buffer, 0, 16) }, { out })).toThrow(/share memory/);
});

describe('rectangles', () => {
  const image = noise(30, 20, 3);
  const [sum, sqsum] = integral2(image);

  test.each([[[0, 0, 30, 20]], [[29, 19, 1, 1]], [[3, 5, 11, 7]]])(
    '%j has the sum and deviation of its pixels',
    (rect) => {
      const [x, y, width, height] = rect;
      for (const channel of [0, 1, 2]) {
        const at = (i) => ((y + Math.floor(i / width)) * 30 + x + (i % width)) * 3 + channel;
        const values = Array.from({ length: width * height }, (_, i) => image.data[at(i)]);
        const total = values.reduce((a, b) => a + b);
        const variance = values.reduce((a, b) => a + (b - total / values.length) ** 2, 0) / values.length;
        expect(rectSum(sum, rect, channel)).toBe(total);
        expect(integral(crop(image, rect)).data.at(channel - 3)).toBe(total);
        expect(rectStdDev(sum, sqsum, { x, y, width, height }, channel)).toBeCloseTo(Math.sqrt(variance), 9);
      }
    },
  );

  test('an empty one sums to 0, and one outside is refused', () => {
    expect(rectSum(sum, [30, 20, 0, 0])).toBe(0);
    expect(() => rectSum(sum, [25, 0, 6, 1])).toThrow(coded('INVALID_ARGUMENT', /inside the 30x20 image/));
    expect(() => rectSum(sum, [0, 0, 1, 1], 3)).toThrow(/channel must be an integer from 0 to 2/);
    expect(() => rectSum(image, [0, 0, 1, 1])).toThrow(/sum must be an integral image/);
    expect(() => rectStdDev(sum, sqsum, [0, 0, 0, 1])).toThrow(/rect\.width/);
    expect(() => rectStdDev(sum, sqrIntegral(noise(30, 20, 1)), [0, 0, 1, 1])).toThrow(/31x21x3 like sum, got 31x21x1/);
  });
});
