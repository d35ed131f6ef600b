// Loads the addon. The module that uses a native function states its request and result types through here.
import { join } from 'node:path';

/** Runs at once; or, given `done`, on the pool, returning an id for `cancel`. */
export interface NativeFunction<Request, Result> {
  (request: Request): Result;
  (request: Request, done: (error: Error | undefined, result: Result) => void): number;
}

const addon: Record<string, unknown> = require('node-gyp-build')(join(__dirname, '..'));

export function nativeFunction<Request extends object, Result = void>(name: string): NativeFunction<Request, Result> {
  return addon[name] as NativeFunction<Request, Result>;
}
