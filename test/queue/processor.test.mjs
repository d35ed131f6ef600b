import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { configure, Detector, HOGDescriptor, info } from 'simdhog';
import { createProcessor } from 'simdhog/bullmq';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../support/cli.mjs';
import { frameOf, smallFrame } from '../support/frames.mjs';
import { oversizedPng, toPng } from '../support/image-files.mjs';

const detector = Detector.people();
const frame = smallFrame(0);
const png = await toPng(frame);
const image = png.toString('base64');
const options = { minHeight: 60 };
const expected = { detections: detector.detect(frame, options) };

const failureOf = (data, settings) => createProcessor(detector, settings)({ data }).catch((error) => error);
const final = (code, message) => ({ name: 'UnrecoverableError', code, message: expect.stringMatching(message) });

test('a job with bytes gives the detections, whatever else its data holds', async () => {
  expect(expected.detections.length).toBeGreaterThan(0);
  const processor = createProcessor(detector);
  expect(await processor({ data: { image, options, camera: 7 } })).toEqual(expected);
  for (const spelling of [png.toString('base64url'), image.replace(/.{76}/g, '$&\r\n')]) {
    expect(await processor({ data: { image: spelling, path: null, options } })).toEqual(expected);
  }
});

test.each([
  [null, 'ERR_HOG_INVALID_ARGUMENT', /a job's data must be/],
  [{}, 'ERR_HOG_INVALID_ARGUMENT', /either \{ image \} or \{ path \}/],
  [{ image, path: 'a.png' }, 'ERR_HOG_INVALID_ARGUMENT', /either \{ image \} or \{ path \}/],
  [{ image: png.toJSON() }, 'ERR_HOG_INVALID_ARGUMENT', /in base64/],
  [{ image: 'photos/a.png' }, 'ERR_HOG_INVALID_ARGUMENT', /in base64/],
  [{ image: '' }, 'ERR_HOG_INVALID_IMAGE', /it is empty/],
  [{ image: 'AAAA' }, 'ERR_HOG_INVALID_IMAGE', /^ERR_HOG_INVALID_IMAGE: .*not a JPEG/],
  [{ image: image.slice(0, 4000) }, 'ERR_HOG_INVALID_IMAGE', /cannot read the image/],
  [{ image, options: 'fast' }, 'ERR_HOG_INVALID_ARGUMENT', /options must be an object/],
  [{ image, options: { minheight: 60 } }, 'ERR_HOG_INVALID_ARGUMENT', /did you mean 'minHeight'/],
  [{ path: 'a.png' }, 'ERR_HOG_INVALID_ARGUMENT', /no root folder/],
])('bad job %# fails for good, with the reason', async (data, code, message) => {
  expect(await failureOf(data)).toMatchObject(final(code, message));
});

test('decoded pixels are capped, at 50 million by default', async () => {
  const oversized = (await oversizedPng()).toString('base64');
  expect(await failureOf({ image: oversized })).toMatchObject(final('ERR_HOG_LIMIT', /7072x7072.*50000000/));
  expect(await failureOf({ image }, { maxPixels: 150 * 160 - 1 })).toMatchObject(final('ERR_HOG_LIMIT', /150x160/));
  expect(await failureOf({ image, options }, { maxPixels: 150 * 160 })).toEqual(expected);
});

test('a full queue or a cancellation leaves the job to be retried', async () => {
  const { threads } = info();
  onTestFinished(() => configure({ threads, maxQueue: 1024 }));
  configure({ threads: 1, maxQueue: 0 });
  const controller = new AbortController();
  const blocker = detector.detectAsync(frameOf(1920, 1080), { minHeight: 24, stride: 1, signal: controller.signal });
  const busy = await failureOf({ image });
  controller.abort(new Error('cancelled'));
  await expect(blocker).rejects.toThrow('cancelled');
  expect(busy).toMatchObject({ name: 'Error', code: 'ERR_HOG_BUSY' });
  const cancelled = createProcessor(detector)({ data: { image } }, 'token', controller.signal);
  await expect(cancelled).rejects.toBe(controller.signal.reason);
});

test('wrong settings are refused at once', () => {
  expect(() => createProcessor(new HOGDescriptor())).toThrow(/detector must be a Detector/);
  expect(() => createProcessor(detector, { root: join(scratchFolder(), 'none') })).toThrow(/a folder that exists/);
  expect(() => createProcessor(detector, { root: '' })).toThrow(/root must be a path/);
  expect(() => createProcessor(detector, { maxPixels: 0 })).toThrow(/maxPixels must be/);
  expect(() => createProcessor(detector, { rot: '.' })).toThrow(/did you mean 'root'/);
});

// Windows lets few users make links, and has no named pipes among files.
describe.skipIf(process.platform === 'win32')('paths', () => {
  function makeFolders() {
    const top = scratchFolder();
    const at = (path) => join(top, path);
    for (const folder of ['root/sub', 'root-private']) mkdirSync(at(folder), { recursive: true });
    for (const file of ['root/sub/a.png', 'root/..b.png', 'root-private/secret.png']) writeFileSync(at(file), png);
    symlinkSync('sub/a.png', at('root/inner.png'));
    symlinkSync('../root-private/secret.png', at('root/outer.png'));
    symlinkSync('../root-private', at('root/outer'));
    symlinkSync('loop', at('root/loop'));
    symlinkSync('root', at('current'));
    execFileSync('mkfifo', [at('root/pipe.png')]);
    return at;
  }

  test('files and links that stay under the root are read', async () => {
    const at = makeFolders();
    for (const root of [at('root'), at('current'), pathToFileURL(at('root/'))]) {
      for (const path of ['sub/a.png', './sub/../sub/a.png', '..b.png', 'inner.png', at('root/sub/a.png')]) {
        expect(await failureOf({ path, options }, { root }), path).toEqual(expected);
      }
    }
  });

  test('all else gets one answer, whether or not it exists', async () => {
    const at = makeFolders();
    const outside = ['../root-private/secret.png', at('root-private/secret.png'), 'outer.png', 'outer/secret.png'];
    const unreadable = ['../none.png', 'outer/none.png', 'none.png', 'sub', '.', 'loop', 'pipe.png', 'sub/a.png/b'];
    for (const path of [...outside, ...unreadable, 'x'.repeat(5000)]) {
      const failure = await failureOf({ path }, { root: at('root') });
      expect(failure, path).toMatchObject(
        final('ERR_HOG_INVALID_IMAGE', /no readable file .* under the worker's root/),
      );
    }
    for (const path of ['', 'sub/a.png\0', 7]) {
      expect(await failureOf({ path }, { root: at('root') })).toMatchObject(
        final('ERR_HOG_INVALID_ARGUMENT', /path must/),
      );
    }
  });

  test('a file too large to be an image is not read', async () => {
    const at = makeFolders();
    truncateSync(at('root/sub/a.png'), 2 ** 30);
    expect(await failureOf({ path: 'sub/a.png' }, { root: at('root') })).toMatchObject(final('ERR_HOG_LIMIT', /bytes/));
  });

  test("a root that has gone is not the job's fault", async () => {
    const at = makeFolders();
    const processor = createProcessor(detector, { root: at('current') });
    rmSync(at('current'));
    await expect(processor({ data: { path: 'sub/a.png' } })).rejects.toMatchObject({ name: 'Error', code: 'ENOENT' });
  });
});
