import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Runs `simdhog ...args` to its end. `env` adds to the environment. */
export function runCli(args, { env, ...options } = {}) {
  const { status, stdout, stderr, error } = spawnSync(process.execPath, [CLI, ...args], {
    encoding: 'utf8',
    timeout: 110_000,
    maxBuffer: 2 ** 28,
    env: { ...process.env, ...env },
    ...options,
  });
  if (error) throw error;
  return { status, stdout, stderr };
}

/** The values of an output that has one JSON value a line. */
export function jsonLines(text) {
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** An empty folder that is removed when the running test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'simdhog-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
