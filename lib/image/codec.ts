// What reading and writing image files share.
import { fileURLToPath } from 'node:url';
import { wrongType } from '../errors';

/** sharp is slow to load, and most calls never need it. */
export function loadSharp(): typeof import('sharp') {
  return require('sharp');
}

export function toImagePath(name: string, value: unknown, needs = 'a path'): string {
  if (typeof value === 'string' && value !== '' && !value.includes('\0')) return value;
  if (value instanceof URL && value.protocol === 'file:' && value.host === '') return fileURLToPath(value);
  throw wrongType(name, needs, value);
}
