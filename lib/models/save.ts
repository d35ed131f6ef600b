// Writes beside the target and renames, so that a reader finds the old file or the new one and never half of either.
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { gzip, gzipSync } from 'node:zlib';
import { hogError, limitExceeded } from '../errors';
import { MAX_MODEL_BYTES } from '../limits';
import { toPath } from './path';
import { runSteps, runStepsAsync, type Steps, step } from './steps';

/** OpenCV unpacks a file by its name alone, and not if the ending is in capitals. */
export const GZIP_ENDING = /\.gz$/;

function* pack(text: string, gzipped: boolean): Steps<Buffer> {
  if (Buffer.byteLength(text) > MAX_MODEL_BYTES)
    throw limitExceeded('the model file would exceed the limit of 256 MiB');
  if (!gzipped) return Buffer.from(text);
  return yield* step<Buffer>(
    () => gzipSync(text),
    (done) => gzip(text, done),
  );
}

/** The file that `path` leads to, which need not exist yet. Renaming over a link would cut it. */
function followLinks(path: string): string {
  let target = path;
  while (fs.lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) {
    target = resolve(fs.realpathSync(dirname(target)), fs.readlinkSync(target));
  }
  return target;
}

function* write(path: string, bytes: Buffer, options: fs.WriteFileOptions): Steps<void> {
  yield* step<void>(
    () => fs.writeFileSync(path, bytes, options),
    (done) => fs.writeFile(path, bytes, options, done),
  );
}

function* replace(path: string, bytes: Buffer, checkAbort: () => void): Steps<void> {
  const old = fs.statSync(path, { throwIfNoEntry: false });
  // A pipe or a terminal is written to, not replaced.
  if (old && !old.isFile()) return yield* write(path, bytes, {});
  if (old) fs.accessSync(path, fs.constants.W_OK);
  const target = followLinks(path);
  const draft = join(dirname(target), `.simdhog-${randomUUID()}.tmp`);
  try {
    yield* write(draft, bytes, { flag: 'wx', mode: old?.mode, flush: true });
    // The umask may have taken permissions away.
    if (old) fs.chmodSync(draft, old.mode);
    checkAbort();
    yield* step<void>(
      () => fs.renameSync(draft, target),
      (done) => fs.rename(draft, target, done),
    );
  } catch (error) {
    if (fs.existsSync(draft)) fs.unlinkSync(draft);
    throw error;
  }
}

function* save(destination: unknown, text: string, checkAbort: () => void): Steps<void> {
  const path = toPath(destination);
  const bytes = yield* pack(text, GZIP_ENDING.test(path));
  try {
    yield* replace(path, bytes, checkAbort);
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    // The rest of Node's message names the draft.
    throw hogError('ERR_HOG_INVALID_ARGUMENT', `cannot write ${path}: ${error.message.split(',')[0]}`, Error, error);
  }
}

/** The bytes of a model file. */
export function packModelText(text: string, gzipped: boolean): Buffer {
  return runSteps(pack(text, gzipped));
}

/** Writes a model of any format, whole or not at all; gzipped if the name ends in .gz. Checks `path`. */
export function writeModelText(path: unknown, text: string): void {
  runSteps(save(path, text, () => {}));
}

/** An abort leaves the old file as it was. */
export function writeModelTextAsync(path: unknown, text: string, signal?: unknown): Promise<void> {
  return runStepsAsync((checkAbort) => save(path, text, checkAbort), signal);
}
