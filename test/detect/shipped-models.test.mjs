// What the shipped models must do, whenever they are retrained. No box or score is pinned here.
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { crop, cvtColor, Detector, readImage, resize } from 'simdhog';
import { describe, expect, test } from 'vitest';
import { unmatched } from '../support/boxes.mjs';
import { jsonLines, runCli, scratchFolder } from '../support/cli.mjs';
import { frameOf, photo, tiled } from '../support/frames.mjs';
import { onEachTarget } from '../support/targets.mjs';

const FOOTBALLER = fileURLToPath(new URL('../fixtures/footballer.jpg', import.meta.url));
const footballer = await readImage(FOOTBALLER);
/** Model-labelled, by YuNet. */
const FACE = { x: 227, y: 94, width: 29, height: 38 };

const scaled = (box, factor) => Object.fromEntries(Object.entries(box).map(([key, value]) => [key, value * factor]));
const darkened = (image) => ({ ...image, data: image.data.map((level, at) => 0.3 * level + ((at * 7919) % 7)) });

describe.each([
  ['pedestrians', 'person', 64, photo],
  ['faces', 'face', 32, footballer],
])('%s', (name, label, minHeight, image) => {
  const detector = Detector[name]();
  const everything = detector.detect(image, { threshold: 0 });

  test('has its label and height, takes no options, and is small', () => {
    expect([detector.labels, detector.minHeight]).toEqual([[label], minHeight]);
    expect(() => Detector[name]({ threshold: 0.5 })).toThrow(/give them to detect/);
    expect(statSync(new URL(`../../models/${name}.json`, import.meta.url)).size).toBeLessThan(1e6);
  });

  onEachTarget(() => {
    test('gives the same boxes, from a saved copy too', () => {
      expect(everything.length).toBeGreaterThan(0);
      expect(Detector.load(detector.serialize('json.gz')).detect(image, { threshold: 0 })).toEqual(everything);
    });
  });

  test('goes by its name on the command line, unless a file has that name', () => {
    const cwd = scratchFolder();
    const found = (model) =>
      jsonLines(runCli(['detect', FOOTBALLER, '-m', model, '--json'], { cwd }).stdout)[0].detections;
    expect(found(name)).toEqual(detector.detect(footballer));
    runCli(['convert', name, 'copy.json'], { cwd });
    expect(found('copy.json')).toEqual(detector.detect(footballer));
    writeFileSync(join(cwd, name), new Detector(detector, { threshold: 1 }).serialize());
    expect(found(name)).toEqual([]);
  });
});

describe('pedestrians', () => {
  const detector = Detector.pedestrians();
  const people = Detector.people().detect(photo, { minHeight: 60, threshold: 1 });

  test.each([
    ['colour', photo],
    ['gray', cvtColor(photo, 'gray')],
    ['the dark', darkened(photo)],
  ])("finds the six people that OpenCV's detector is sure of, in %s", (_, image) => {
    const found = detector.detect(image);
    expect([people.length, found.length, unmatched(people, found, 0.4)]).toEqual([6, 6, []]);
  });

  test('finds them at 640x480 by default', () => expect(detector.detect(frameOf(640, 480))).toHaveLength(6));

  test('finds each of them enlarged and cut off at the waist, as a doorbell would see them', () => {
    const missed = people.filter(({ x, y, width, height }) => {
      const part = crop(photo, [x - 8, y - 8, width + 16, 8 + Math.round(0.55 * height)]);
      const found = detector.detect(resize(part, [3 * part.width, 3 * part.height]));
      return unmatched([scaled({ x: 8, y: 8, width, height: part.height - 8 }, 3)], found, 0.4).length > 0;
    });
    expect(missed).toEqual([]);
  });

  test.each([{ stride: 4 }, { stride: 16 }, { scale: 1.3 }, { candidates: 64 }, { search: 'fast' }, { minHeight: 40 }])(
    'finds them with %j',
    (options) => expect(unmatched(people, detector.detect(photo, options), 0.4)).toEqual([]),
  );

  test('finds a dense crowd of 64 whole', () => {
    const tile = resize(crop(photo, [175, 148, 43, 92]), [60, 130]);
    expect(detector.detect(tiled(tile, 16, 4))).toHaveLength(64);
  });
});

describe('faces', () => {
  const detector = Detector.faces();
  const expectOnly = (face, found) => expect([found.length, unmatched([face], found, 0.5)]).toEqual([1, []]);

  test('finds a face in colour, in gray, and six times as large', () => {
    expectOnly(FACE, detector.detect(footballer));
    expectOnly(FACE, detector.detect(cvtColor(footballer, 'gray')));
    expectOnly(
      scaled({ ...FACE, x: 27, y: 34 }, 6),
      detector.detect(resize(crop(footballer, [200, 60, 90, 100]), [540, 600])),
    );
  });

  test('finds a smaller one on request', () => {
    const half = resize(footballer, [footballer.width / 2, footballer.height / 2], { interpolation: 'area' });
    expectOnly(scaled(FACE, 0.5), detector.detect(half, { minHeight: 18 }));
  });

  test('finds none in a street whose people are far away', () => expect(detector.detect(photo)).toEqual([]));
});
