// Versions 2 and 3 of the JSON format. Never rewrite their fixtures, as every release must open them and score alike.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { Detector, HOGDescriptor } from 'simdhog';
import { describe, expect, test } from 'vitest';
import { runCli, scratchFolder } from '../support/cli.mjs';
import { glyphPhoto } from '../support/glyphs.mjs';
import { refusal } from '../support/models.mjs';

const fixture = (name) => readFileSync(new URL(`../fixtures/train/${name}`, import.meta.url));
const textOf = (name) => String(gunzipSync(fixture(`${name}.json.gz`)));
const [version2, version3] = ['two-stage-v2', 'scanner-v3'].map((name) => JSON.parse(textOf(name)));
const { image } = glyphPhoto(100, ['cross', 'frame']);

const load = (content) => Detector.load(Buffer.from(content));
/** The file with the value at a path such as 'refiner.layers.0' replaced. */
function changed(path, value, stored = version2) {
  const copy = structuredClone(stored);
  const keys = path.split('.');
  const parent = keys.slice(0, -1).reduce((object, key) => object[key], copy);
  parent[keys.at(-1)] = value;
  return JSON.stringify(copy);
}

test('keeps any label', () => {
  const labels = ['"format": "x"\n', "猫 #1, \\ '[{\u2028"];
  expect(Detector.load(load(changed('labels', labels)).serialize()).labels).toEqual(labels);
});

test('the shipped model opens as a file, and is small', () => {
  const bytes = Detector.pedestrians().serialize('json.gz');
  expect([Detector.load(bytes).labels, bytes.length < 1e6]).toEqual([['person'], true]);
  expect(() => Detector.pedestrians().serialize('xml')).toThrow(/two-stage detector must be/);
  expect(() => new HOGDescriptor(bytes)).toThrow(refusal(/Detector.load/));
});

test.each([
  ['labels', ['one'], /outputs must be 5 for these labels/],
  ['labels', ['a', 'a'], /all different/],
  ['labels.0', 7, /labels\[0\] must be a string/],
  ['minHeight', undefined, /minHeight must be/],
  ['filters', [], /filters.length must be/],
  ['filters.0.objectBox.x', 99, /filters\[0\].objectBox must be inside/],
  ['filters.0.weights', [1], /filters\[0\].weights.length must be/],
  ['features.colorSpace', 'HSV', /plain HOG/],
  ['candidates.least', 0, /candidates.least must be/],
  ['refiner', null, /refiner must be an object/],
  ['refiner.patchSize.width', 41, /multiples of 4/],
  ['refiner.layers.0.kernel.width', 99, /kernel must fit/],
  ['refiner.layers.0.weights.3', 128, /weights\[3\] must be an integer from -128 to 127/],
  ['refiner.layers.0.weights.3', 0.5, /weights\[3\] must be an integer/],
  ['refiner.layers.1.scales', [1], /weights must match/],
  ['refiner.layers.1.biases.0', 1e30, /below 1e20/],
])('refuses %s of %j', (path, value, message) => {
  expect(() => load(changed(path, value))).toThrow(refusal(message));
});

test.each([
  ['scanner', null, /scanner must be an object/],
  ['scanner.objectSize.height', 0, /scanner.objectSize.height must be/],
  ['scanner.anchorSide', 0, /anchor's side/],
  ['scanner.layers.1.padding', 0, /padded to keep the size/],
  ['scanner.layers.4.shortcut', 7, /shortcut must come from an earlier layer/],
  ['scanner.layers.4.shortcutScales', undefined, /shortcutScales must be/],
  ['scanner.layers.0.weights', 'AAE*', /weights must be base64/],
  ['scanner.layers.0.weights', 'AAEC', /weights must match/],
  ['scanner.layers.0.weights', 'AAE/', /weights must be base64/],
  ['refiner.boxCoding.sizeUnit', 9, /box coding's units/],
  ['scoring', undefined, /scoring must be an object/],
  ['scoring.priorShare', 2, /scoring.priorShare must be/],
  ['candidates.perObject', -1, /candidates.perObject must be/],
])('refuses %s of %j in version 3', (path, value, message) => {
  expect(() => load(changed(path, value, version3))).toThrow(refusal(message));
});

test.each([
  ['scanner.anchorSide', 40],
  ['scanner.boxCoding.sizeUnit', 0.3],
  ['refiner.boxCoding.shiftUnit', 0.5],
  ['scoring.priorShare', 0.2],
  ['scoring.usualVotes', 9],
  ['scoring.candidateBoxShare', 1],
])('version 3 obeys its own %s', (path, value) => {
  const find = (content) => load(content).detect(image, { threshold: 0 });
  expect(find(changed(path, value, version3))).not.toEqual(find(textOf('scanner-v3')));
});

test('version 3 has weights as signed bytes in base64, and reads a list alike', () => {
  const list = [...new Int8Array(Buffer.from(version3.scanner.layers[0].weights, 'base64url'))];
  expect(Math.min(...list)).toBeLessThan(0);
  expect(String(load(changed('scanner.layers.0.weights', list, version3)).serialize())).toBe(textOf('scanner-v3'));
});

test('weights in base64 count as weights, not as text', () => {
  const withBytes = (count) => () => load(changed('scanner.layers.0.weights', 'AAAA'.repeat(count / 3), version3));
  expect(withBytes(3e6)).toThrow(refusal(/weights must match/));
  expect(withBytes(9e6)).toThrow(refusal(/weights in scanner.layers must be at most 2\^23/));
});

function* pathsOf(value, path = []) {
  if (path.length > 0) yield path.join('.');
  if (typeof value !== 'object' || value === null) return;
  for (const key of Object.keys(value).slice(0, Array.isArray(value) ? 4 : undefined))
    yield* pathsOf(value[key], [...path, key]);
}

describe.each([
  ['two-stage-v2', version2],
  ['scanner-v3', version3],
])('%s', (name, stored) => {
  const text = textOf(name);

  test('finds what it found when it was saved', () => {
    const found = JSON.parse(fixture(`${name}.found.json`));
    expect(load(text).detect(image, { threshold: 0 })).toEqual(
      found.map((box) => ({ ...box, score: expect.closeTo(box.score, 9) })),
    );
  });

  test.each([
    ['as saved', text],
    ['with a byte-order mark and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['with a value a line', JSON.stringify(stored, null, 2)],
    ['in reverse order', JSON.stringify(Object.fromEntries(Object.entries(stored).reverse()))],
  ])('loses nothing when it is read %s and saved again', (_, content) => {
    expect(String(load(content).serialize())).toBe(text);
  });

  test('is never read from a part of itself', () => {
    for (let cut = 1; cut < text.length - 2; cut = Math.ceil(cut * 1.5)) {
      for (const end of [cut, text.length - 1 - cut]) expect(() => load(text.slice(0, end))).toThrow(refusal(/./));
    }
  });

  test('gives scores from 0 to 1 or a coded error, whichever value is changed', () => {
    const values = fc.constantFrom(
      undefined,
      null,
      'x',
      [],
      {},
      -1,
      0,
      1,
      2,
      16,
      1.0001,
      1e9,
      1e19,
      -1e19,
      1e38,
      1e300,
    );
    const property = fc.property(fc.constantFrom(...pathsOf(stored)), values, (path, value) => {
      try {
        const found = load(changed(path, value, stored)).detect(image, { threshold: 0, minHeight: 30 });
        return found.every(({ score, width }) => score >= 0 && score <= 1 && width > 0);
      } catch (error) {
        if (!/^ERR_HOG_/.test(error.code)) throw error;
        return true;
      }
    });
    fc.assert(property, { seed: 1, numRuns: Number(process.env.SIMDHOG_MUTATIONS ?? 100) });
  });
});

test.each([
  ['a scanner', 'scanner-v3.json.gz'],
  ['a two-stage model', 'two-stage-v2.json.gz'],
  ['a colour model', 'detector-v1.json'],
])('convert changes the threshold of %s, and nothing else', (_, name) => {
  const [source, output] = [`test/fixtures/train/${name}`, join(scratchFolder(), 'out.json')];
  expect(runCli(['convert', source, output, '--threshold', '0.875']).status).toBe(0);
  expect(JSON.parse(readFileSync(output))).toEqual({
    ...JSON.parse(Detector.load(source).serialize()),
    threshold: 0.875,
  });
  expect(runCli(['convert', source, output, '--nbins', '4'])).toMatchObject({ status: 2 });
});
