import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { hasPythonModule, runPython } from '../support/python.mjs';

const ARRAYS = {
  uint8: Uint8Array,
  uint16: Uint16Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};

export const fixture = (name) => fileURLToPath(new URL(`../fixtures/images/${name}`, import.meta.url));

function parseCases(json) {
  return JSON.parse(json, (_, value) => {
    if (!value?.type) return value;
    const { type, data, ...shape } = value;
    return { data: new ARRAYS[type](new Uint8Array(Buffer.from(data, 'base64')).buffer), ...shape };
  });
}

/** The committed cases of scripts/fixtures/pixels.py and, where cv2 is installed, larger ones made now. */
export function cv2Cases(kind, side) {
  const committed = parseCases(gunzipSync(readFileSync(fixture(`${kind}.json.gz`))));
  if (!hasPythonModule('cv2')) return committed;
  const script = fileURLToPath(new URL('../../scripts/fixtures/pixels.py', import.meta.url));
  return [...committed, ...parseCases(runPython(script, [kind, '2', String(side)]))];
}

export const label = ({ data, width, height, channels }) => `${width}x${height}x${channels} ${data.constructor.name}`;

/** NaN if either holds one. */
export function largestDifference(ours, theirs) {
  expect(ours.length).toBe(theirs.length);
  let largest = 0;
  for (let i = 0; i < ours.length; i++) largest = Math.max(largest, Math.abs(ours[i] - theirs[i]));
  return largest;
}

export function noise(width, height, channels, seed = 1) {
  let state = seed;
  const data = new Uint8Array(width * height * channels).map(() => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return state >>> 24;
  });
  return { data, width, height, channels };
}

/** Another image's channels in the order `sources`; a source that it lacks gives 255. */
export function reorder({ data, width, height, channels }, sources, format) {
  const pick = (_, i) => {
    const source = sources[i % sources.length];
    return source < channels ? data[Math.floor(i / sources.length) * channels + source] : 255;
  };
  return { data: Uint8Array.from({ length: width * height * sources.length }, pick), width, height, format };
}

/** The same picture with `gap` samples of junk after each row but the last. */
export function withGaps(image, gap) {
  const row = image.data.length / image.height;
  const data = new image.data.constructor((row + gap) * image.height - gap).fill(99);
  for (let y = 0; y < image.height; y++) data.set(image.data.subarray(y * row, (y + 1) * row), y * (row + gap));
  return { ...image, data, stride: (row + gap) * data.BYTES_PER_ELEMENT };
}

export const coded = (code, message) =>
  expect.objectContaining({ code: `ERR_HOG_${code}`, message: expect.stringMatching(message) });
