import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Detector, writeImage } from 'simdhog';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { jsonLines, runCli } from '../support/cli.mjs';
import { emptyScenes, ringCrops, scene, writeFolder } from '../support/rings.mjs';

const cwd = mkdtempSync(join(tmpdir(), 'simdhog-'));
const at = (name) => join(cwd, name);
const simdhog = (line) => runCli(line.split(' '), { cwd });
const train = (flags) => simdhog(`train --positives rings --negatives scenes --window 32x32 ${flags}`);

beforeAll(async () => {
  await writeFolder(at('rings'), ringCrops(60));
  await writeFolder(at('scenes'), emptyScenes(10));
  await writeImage(at('photo.png'), scene(99, 160, 120, [[100, 20, 24]]));
  writeFileSync(at('rings/notes.txt'), 'rings');
  mkdirSync(at('empty'));
});
afterAll(() => rmSync(cwd, { recursive: true }));

test('trains a model that simdhog detect finds the object with', () => {
  const { status, stdout, stderr } = train('--object-box 4,4,24,24 --output rings.yml');
  expect([status, stderr]).toEqual([0, `simdhog: skipped ${join('rings', 'notes.txt')}: it has no image extension\n`]);
  expect(stdout).toContain('Positives: 60, already window-sized (45 training, 12 validation, 3 test)');
  expect(stdout).toMatch(/accuracy 100.0%, precision 100.0%, recall 100.0%.*Saved rings.yml\n$/s);
  const [{ detections }] = jsonLines(simdhog('detect photo.png --model rings.yml --json').stdout);
  expect(detections).toMatchObject([{ x: expect.closeTo(100, -1), y: expect.closeTo(20, -1) }]);
});

test('passes its options on, and prints the report as JSON', () => {
  const features = '--color-space ycrcb --hog-channels 0,2 --histogram-bins 8 --spatial-size 4x4 --nbins 6';
  const rest = '--no-mirror --jitter 0 --rounds 0 -C 0.02 --threshold 0.25 --validation 0 --test 0.1';
  const [report] = jsonLines(train(`${features} ${rest} --output colour.json --json`).stdout);
  expect(report).toMatchObject({ features: 2 * 216 + 24 + 48, samples: { positives: 54 }, mined: [], C: 0.02 });
  expect(JSON.parse(readFileSync(at('colour.json'))).features).toMatchObject({ colorSpace: 'YCrCb', nbins: 6 });
  expect(Detector.load(at('colour.json')).threshold).toBe(0.25);
});

test('warns once at the iteration cap, and of JSON under a name for OpenCV', () => {
  const { status, stderr } = train('--max-iter 1 --histogram-bins 4 --output capped.xml');
  expect(status).toBe(0);
  expect(stderr.match(/stopped at maxIter/g)).toHaveLength(1);
  expect(stderr).toContain('capped.xml will hold JSON');
});

test.each([
  ['--negatives empty', 2, /negatives, empty, holds no images/],
  ['--negatives nowhere', 1, /cannot list the images in nowhere/],
  ['--window 64x128', 1, /64x128 window does not fit/],
  ['--window 30x30', 2, /--window must be/],
  ['--color-space cmyk', 2, /one of RGB, gray/],
  ['--output nowhere/model.yml', 1, /cannot write nowhere\/model.yml/],
  ['--output empty', 1, /it is a folder/],
])('refuses %s and saves nothing', (flags, status, message) => {
  const result = train(`--output refused.yml ${flags}`);
  expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(existsSync(at('refused.yml'))).toBe(false);
});
