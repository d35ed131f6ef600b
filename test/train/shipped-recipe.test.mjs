// The parts of scripts/models/ that need no teacher and no data set.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readImage, writeImage } from 'simdhog';
import { expect, test, vi } from 'vitest';
import { plattLine } from '../../scripts/models/calibrate.mjs';
import { cameraFrames } from '../../scripts/models/frames.mjs';
import { withObjects } from '../../scripts/models/labels.mjs';
import { RECIPES } from '../../scripts/models/recipes.mjs';
import { teach } from '../../scripts/models/teach.mjs';
import { scratchFolder } from '../support/cli.mjs';
import { PHOTO } from '../support/frames.mjs';

const at = (x, score) => ({ x, y: 10, width: 20, height: 50, score });

test("learns a teacher's sure boxes and those that the source confirms, and ignores the doubtful", () => {
  const taught = [at(0, 0.9), at(1, 0.3), at(50, 0.3), at(100, 0.3), at(150, 0.1)];
  const photo = { width: 300, height: 100, taught, given: [at(52), at(200)] };
  const { objects } = withObjects(photo, { label: 'person', sure: 0.5, doubtful: 0.25 });
  expect(objects.map(({ x, difficult }) => [x, difficult])).toEqual([
    [0, false],
    [50, false],
    [100, true],
    [200, true],
  ]);
});

test('labels only the photos that an interrupted run had not finished', async () => {
  const file = join(scratchFolder(), 'labels.jsonl');
  const photos = ['a', 'b'].map((key) => ({ key, image: PHOTO, objects: [] }));
  const detect = vi.fn(() => [at(5, 0.8)]);
  const first = await teach(photos, () => detect, file);
  writeFileSync(file, readFileSync(file).subarray(0, -9));
  expect(await teach(photos, () => detect, file)).toEqual(first);
  expect([detect.mock.calls.length, first[1].taught]).toEqual([3, [at(5, 0.8)]]);
});

/** Frames of one photo: a bright, upright ellipse on black. */
async function framesOfEllipse(count, style) {
  const folder = scratchFolder();
  const [width, height] = [300, 240];
  const isObject = (index) => ((index % width) - 149.5) ** 2 / 30 ** 2 + (index / width - 120) ** 2 / 70 ** 2 < 1;
  const image = join(folder, 'ellipse.png');
  const data = Uint8Array.from({ length: width * height }, (_, index) => 255 * isObject(index));
  await writeImage(image, { width, height, data });
  const photo = { image, width, height, objects: [{ x: 120, y: 50, width: 60, height: 140, difficult: false }] };
  return cameraFrames([photo], count, { ...RECIPES.pedestrians.frames, ...style }, join(folder, 'frames'));
}

async function levelsOf({ image, width, height }) {
  const { data, channels } = await readImage(image);
  const levels = Array.from({ length: width * height }, (_, index) => data[channels * index]);
  const [darkest, brightest] = [Math.min, Math.max].map((pick) => levels.reduce((a, b) => pick(a, b)));
  return { levels, darkest, brightest };
}

test.each([
  ['from whatever view', { fromAbove: 0.7, hidden: 0 }, 1 / 2, 0.35],
  // In one of these frames an infrared lamp leaves a corner at less than half.
  ['with others in front', { fromAbove: 0, cutOff: 0, hidden: 1 }, 1 / 3, 0.2],
])("a frame's boxes stay on their objects, %s", async (_, style, litShare, leastFilled) => {
  const frames = await framesOfEllipse(8, { empty: 0, ...style });
  for (const frame of frames) {
    const { levels, darkest, brightest } = await levelsOf(frame);
    const bright = [...levels.keys()].filter((index) => levels[index] > darkest + litShare * (brightest - darkest));
    const countIn = (boxes) =>
      bright.filter((index) => {
        const [x, y] = [index % frame.width, Math.floor(index / frame.width)];
        return boxes.some((box) => x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height);
      }).length;
    expect(countIn(frame.objects) / bright.length).toBeGreaterThan(0.9);
    for (const box of frame.objects.filter(({ difficult }) => !difficult))
      expect(countIn([box]) / (box.width * box.height)).toBeGreaterThan(leastFilled);
  }
  expect(frames.flatMap(({ objects }) => objects).length).toBeGreaterThan(20);
});

test('an empty frame shows no part of an object', async () => {
  for (const frame of await framesOfEllipse(8, { empty: 1 })) {
    const { darkest, brightest } = await levelsOf(frame);
    expect([frame.objects, brightest - darkest < 70]).toEqual([[], true]);
  }
});

test("Platt's scaling finds the line that the outcomes follow", () => {
  const points = [-2, -1, 0, 1, 2].map((logit) => ({ logit, isRight: 1 / (1 + Math.exp(-(1.5 * logit - 0.5))) }));
  expect(plattLine(points)).toEqual({ slope: expect.closeTo(1.5, 6), offset: expect.closeTo(-0.5, 6) });
});
