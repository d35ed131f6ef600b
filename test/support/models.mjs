import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';

export function modelPath(name) {
  return fileURLToPath(new URL(`../fixtures/models/${name}`, import.meta.url));
}

export function modelText(name) {
  return readFileSync(modelPath(name), 'utf8');
}

/** What the tools that saved the models say of them; see scripts/fixtures/models.py. */
export const EXPECTED = JSON.parse(modelText('expected.json'));

/** To pass to `toThrow` or `rejects.toThrow`. */
export function refusal(message, code = 'ERR_HOG_INVALID_MODEL') {
  return expect.objectContaining({ code, message: expect.stringMatching(message) });
}
