// The files that a command reads, and names for the pictures that it draws of them.
import { mkdirSync, statSync } from 'node:fs';
import { basename, dirname, join, parse, relative } from 'node:path';
import { InvalidArgumentError } from 'commander';
import { isImageName, listImageFiles } from '../image/list';
import { reportFailure } from './support';
import { isVideoName } from './video/reader';

export interface Input {
  file: string;
  /** The path within the folder that was named; for a file that was named, its last part. */
  name: string;
}

/** Named files stand for themselves, and folders for the images in and below them. Failures are reported. */
export function listInputs(paths: readonly string[]): Input[] {
  return paths.flatMap((path) => {
    try {
      if (!statSync(path).isDirectory()) return { file: path, name: basename(path) };
      const files = listImageFiles(path);
      if (files.length === 0) throw new Error(`${path}: the folder holds no images`);
      return files.map((file) => ({ file, name: relative(path, file) }));
    } catch (error) {
      reportFailure(error, path);
      return [];
    }
  });
}

/** Parses the value of `--draw`, which is easily taken for the name of the picture. */
export function parseFolder(path: string): string {
  if (!isImageName(path) && !isVideoName(path)) return path;
  throw new InvalidArgumentError("It must be a folder; each picture there gets its input's name.");
}

/** The same for every path to one file, through links or not; nothing where there is no file. */
function identityOf(path: string): string | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}

/** Hands out paths in a folder: none twice, and none of an input. What an earlier run left there is replaced. */
export class OutputFolder {
  readonly #folder: string;
  readonly #inputs: Set<string | undefined>;
  readonly #taken = new Set<string>();

  constructor(folder: string, inputs: readonly Input[]) {
    try {
      mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw new Error(`cannot make the folder ${folder}: ${(error as Error).message.split(',')[0]}`);
    }
    this.#folder = folder;
    this.#inputs = new Set(inputs.map(({ file }) => identityOf(file)).filter(Boolean));
  }

  /** The input's name with this extension, and with -2, -3… before it if need be. Makes the sub-folders. */
  pathFor(input: Input, extension: string): string {
    const { dir, name } = parse(input.name);
    for (let copy = 1; ; copy++) {
      const path = join(this.#folder, dir, `${name}${copy > 1 ? `-${copy}` : ''}${extension}`);
      // Many file systems ignore case and the spelling of accents.
      const key = path.normalize().toLowerCase();
      if (this.#taken.has(key)) continue;
      this.#taken.add(key);
      if (this.#inputs.has(identityOf(path))) continue;
      mkdirSync(dirname(path), { recursive: true });
      return path;
    }
  }
}
