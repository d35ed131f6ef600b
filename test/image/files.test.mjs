import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { crop, readImage, writeImage } from 'simdhog';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { coded, fixture, largestDifference, noise, reorder } from './support.mjs';

const { listImageFiles } = createRequire(import.meta.url)('../../dist/image/list.js');
const expected = JSON.parse(gunzipSync(fs.readFileSync(fixture('files.json.gz'))));
const bytesOf = (name) => fs.readFileSync(fixture(`files/${name}`));
const isPosix = process.platform !== 'win32';

let folder;
const at = (name) => join(folder, name);
beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), 'simdhog-'));
});
afterEach(() => fs.rmSync(folder, { recursive: true }));

describe('readImage', () => {
  test.each(Object.keys(expected))("%s has cv2's pixels, over white where it is transparent", async (name) => {
    const { width, height, data, tolerance } = expected[name];
    const image = await readImage(fixture(`files/${name}`));
    expect(image).toMatchObject({ width, height, format: 'rgb', channels: 3 });
    expect(largestDifference(image.data, Buffer.from(data, 'base64'))).toBeLessThanOrEqual(tolerance);
  });

  test('each CMYK ink takes away its own light', async () => {
    const { data } = await readImage(bytesOf('cmyk.jpg'));
    const stripes = [0, 1, 2, 3, 4].map((stripe) => [...data.subarray(stripe * 24 + 12, stripe * 24 + 15)]);
    const lit = stripes.map((rgb) => rgb.map((value) => Number(value > 100)).join(''));
    expect(lit).toEqual(['111', '011', '101', '110', '000']);
  });

  test('takes a URL, an ArrayBuffer, and bytes that the caller then reuses', async () => {
    const image = await readImage(pathToFileURL(fixture('files/rgb.png')));
    const bytes = new Uint8Array(bytesOf('rgb.png'));
    const reads = [readImage(bytes), readImage(bytes.buffer)];
    bytes.fill(0);
    expect(await Promise.all(reads)).toEqual([image, image]);
  });

  test('goes by content, whatever the name, and sees a rewritten file', async () => {
    for (const name of ['lossless.webp', 'gray.png']) {
      fs.writeFileSync(at('fotografía [1]'), bytesOf(name));
      expect(await readImage(at('fotografía [1]'))).toEqual(await readImage(bytesOf(name)));
    }
  });

  test('stray bytes inside or after a JPEG do no harm', async () => {
    const clean = bytesOf('rgb.jpg');
    const tables = clean.indexOf(Buffer.of(0xff, 0xdb));
    const untidy = Buffer.concat([
      clean.subarray(0, tables),
      Buffer.of(1, 2, 3),
      clean.subarray(tables),
      Buffer.from('end'),
    ]);
    expect(await readImage(untidy)).toEqual(await readImage(clean));
  });

  test.each(['rgb.jpg', 'rgb.png', 'lossless.webp', 'rgb.tiff'])('%s cut short is an error', async (name) => {
    await expect(readImage(bytesOf(name).subarray(0, -40))).rejects.toEqual(
      coded('INVALID_IMAGE', /^cannot read the image/),
    );
  });

  test('says what is wrong with a source', async () => {
    fs.writeFileSync(at('empty.jpg'), '');
    fs.writeFileSync(at('notes.jpg'), 'not a picture');
    fs.writeFileSync(at('film.jpg'), '');
    fs.truncateSync(at('film.jpg'), 100 * 2 ** 20);
    const reasons = {
      'none.jpg': /none\.jpg: there is no such file/,
      '.': /a folder/,
      'empty.jpg': /it is empty/,
      'notes.jpg': /not a JPEG, PNG/,
      'film.jpg': /not a JPEG, PNG/,
    };
    for (const [name, reason] of Object.entries(reasons)) {
      await expect(readImage(at(name))).rejects.toEqual(coded('INVALID_IMAGE', reason));
    }
    await expect(readImage(42)).rejects.toEqual(coded('INVALID_ARGUMENT', /a path or a file's bytes, got 42/));
  });

  test('maxPixels is the most that is decoded', async () => {
    expect((await readImage(bytesOf('rgb.png'), { maxPixels: 209 })).width).toBe(19);
    await expect(readImage(bytesOf('rgb.png'), { maxPixels: 208 })).rejects.toEqual(coded('LIMIT', /19x11.*208/));
  });
});

describe('writeImage', () => {
  const rgb = noise(23, 9, 3);

  test.each(['a.png', 'a.webp', 'a.TIFF'])('%s holds the picture exactly, from every format', async (name) => {
    const gray = noise(23, 9, 1);
    const pictures = [
      [rgb, rgb],
      [reorder(rgb, [2, 1, 0], 'bgr'), rgb],
      [reorder(rgb, [2, 1, 0, 3], 'bgra'), rgb],
      [gray, reorder(gray, [0, 0, 0])],
    ];
    for (const [image, picture] of pictures) {
      await writeImage(at(name), image);
      expect(largestDifference((await readImage(at(name))).data, picture.data)).toBe(0);
    }
  });

  test.each(['a.jpg', 'a.gif', 'a.avif'])('%s holds the colour of a crop', async (name) => {
    const data = new Uint8Array(32 * 32 * 3).map((_, i) => (i % 96 < 48 ? 0 : [200, 100, 30][i % 3]));
    await writeImage(at(name), crop({ data, width: 32, height: 32 }, [16, 0, 16, 24]));
    const flat = Array.from({ length: 16 * 24 }, () => [200, 100, 30]).flat();
    expect(largestDifference((await readImage(at(name))).data, flat)).toBeLessThanOrEqual(3);
  });

  test('a refusal leaves nothing behind', async () => {
    await expect(writeImage(at('a.bmp'), rgb)).rejects.toEqual(coded('INVALID_ARGUMENT', /\.png, \.jpg/));
    await expect(writeImage(at('no/a.png'), rgb)).rejects.toEqual(coded('INVALID_ARGUMENT', /a\.png: ENOENT/));
    await expect(writeImage(at('a.webp'), noise(20000, 1, 1))).rejects.toEqual(coded('INVALID_ARGUMENT', /too large/));
    expect(fs.readdirSync(folder)).toEqual([]);
  });

  test.runIf(isPosix)('a write that fails half way keeps the old file', () => {
    fs.writeFileSync(at('a.png'), 'old');
    const script = `
      process.on('SIGXFSZ', () => {});
      const image = { data: require('node:crypto').randomBytes(90000), width: 300, height: 300 };
      require('simdhog').writeImage(process.argv[1], image).catch((error) => console.log(error.cause.code));`;
    const { stdout } = spawnSync('sh', [
      '-c',
      'ulimit -f 8; exec "$@"',
      'sh',
      process.execPath,
      '-e',
      script,
      at('a.png'),
    ]);
    expect(String(stdout).trim()).toBe('EFBIG');
    expect([fs.readdirSync(folder), fs.readFileSync(at('a.png'), 'utf8')]).toEqual([['a.png'], 'old']);
  });

  test.runIf(isPosix)('refuses a pipe instead of waiting for a reader', async () => {
    spawnSync('mkfifo', [at('pipe.png')]);
    await expect(writeImage(at('pipe.png'), rgb)).rejects.toThrow(coded('INVALID_ARGUMENT', /not a regular file/));
  });

  test.runIf(isPosix)('keeps a link and the permissions of the file it replaces', async () => {
    fs.writeFileSync(at('a.png'), 'old', { mode: 0o600 });
    fs.symlinkSync('a.png', at('link.png'));
    await writeImage(at('link.png'), rgb);
    expect([(await readImage(at('a.png'))).width, fs.statSync(at('a.png')).mode & 0o777]).toEqual([23, 0o600]);
  });
});

test.runIf(isPosix)('listImageFiles is recursive and sorted, and enters no folder twice', () => {
  fs.mkdirSync(at('b/deep'), { recursive: true });
  for (const name of ['c.png', 'a.JPG', 'notes.txt', '._a.JPG', 'b/deep/d.webp']) fs.writeFileSync(at(name), '');
  fs.symlinkSync(folder, at('b/up'));
  fs.symlinkSync('self', at('self'));
  fs.symlinkSync('c.png', at('link.png'));
  expect(listImageFiles(folder).map((path) => relative(folder, path))).toEqual([
    'a.JPG',
    'b/deep/d.webp',
    'c.png',
    'link.png',
  ]);
  expect(() => listImageFiles(at('none'))).toThrow(coded('INVALID_ARGUMENT', /cannot list the images in .*none/));
});
