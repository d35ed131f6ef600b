// What reading and writing image files share.
import { toPath } from '../models/path';

/** sharp is slow to load, and most calls never need it. */
export function loadSharp(): typeof import('sharp') {
  return require('sharp');
}

export function toImagePath(name: string, value: unknown, needs = 'a path'): string {
  return toPath(value, name, needs);
}
