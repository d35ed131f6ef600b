import { randomUUID } from 'node:crypto';
import { chmod, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import type { Sharp } from 'sharp';
import { hogError, outOfRange } from '../errors';
import { loadSharp, toImagePath } from './codec';
import { copyOf, toPixels } from './pixels';
import type { ImageLike } from './types';

const jpeg = (image: Sharp): Sharp => image.flatten({ background: 'white' }).jpeg({ quality: 95 });
const tiff = (image: Sharp): Sharp => image.tiff({ compression: 'lzw' });
const ENCODERS = new Map<string, (image: Sharp) => Sharp>([
  ['.png', (image) => image.png()],
  ['.jpg', jpeg],
  ['.jpeg', jpeg],
  ['.webp', (image) => image.webp({ lossless: true })],
  ['.tif', tiff],
  ['.tiff', tiff],
  ['.gif', (image) => image.gif()],
  ['.avif', (image) => image.avif()],
]);

function swapRedAndBlue(data: Uint8Array, channels: number): void {
  for (let at = 0; at < data.length; at += channels) {
    const first = data[at];
    data[at] = data[at + 2];
    data[at + 2] = first;
  }
}

async function replaceFile(path: string, bytes: Uint8Array): Promise<void> {
  // An existing file keeps its permissions, and a link to it stays a link.
  const target = await realpath(path).catch(() => path);
  const old = await stat(target).catch(() => undefined);
  if (old && !old.isFile()) throw new Error('it is not a regular file');
  const draft = join(dirname(target), `.simdhog-${randomUUID()}.tmp`);
  try {
    await writeFile(draft, bytes, { flush: true });
    if (old) await chmod(draft, old.mode);
    await rename(draft, target);
  } finally {
    await rm(draft, { force: true });
  }
}

/** Encodes by the path's extension. The file appears whole or not at all. */
export async function writeImage(path: string | URL, image: ImageLike): Promise<void> {
  const file = toImagePath('path', path);
  const encoder = ENCODERS.get(extname(file).toLowerCase());
  if (!encoder) throw outOfRange('path', `a name that ends in one of ${[...ENCODERS.keys()].join(', ')}`, file);
  const pixels = toPixels(image);
  const { data, width, height, channels } = copyOf(pixels);
  if (channels > 1 && !pixels.redFirst) swapRedAndBlue(data, channels);
  try {
    const raw = loadSharp()(data, { raw: { width, height, channels }, limitInputPixels: false });
    await replaceFile(file, await encoder(channels === 1 ? raw.toColourspace('b-w') : raw).toBuffer());
  } catch (error) {
    const { message, syscall } = error as NodeJS.ErrnoException;
    // The rest of Node's message names the draft.
    const reason = syscall ? message.split(',')[0] : message;
    throw hogError('ERR_HOG_INVALID_ARGUMENT', `cannot write ${file}: ${reason}`, Error, error);
  }
}
