// A sync function and its async twin build the same Operation and differ only in how they run it.
import { toSignal } from './arguments';
import { type NativeFunction, nativeFunction } from './native';
// Applies the environment's settings, whichever entry point was loaded.
import './settings';

export interface Operation<T> {
  run(): T;
  /** Owns its input from the moment it returns. Call it from an `async` function, so that nothing is thrown. */
  runAsync(signal?: unknown): Promise<T>;
}

const cancel = nativeFunction<{ id: number }>('cancel');

// One listener for each signal, however many calls share it: Node warns beyond ten.
const watchers = new WeakMap<AbortSignal, Set<() => void>>();

function watch(signal: AbortSignal, onAbort: () => void): () => void {
  const callbacks = watchers.get(signal) ?? new Set();
  if (!watchers.has(signal)) {
    watchers.set(signal, callbacks);
    signal.addEventListener('abort', () => {
      for (const callback of callbacks) callback();
    });
  }
  callbacks.add(onAbort);
  return () => callbacks.delete(onAbort);
}

function submit<Request, Result>(
  native: NativeFunction<Request, Result>,
  request: Request,
  signal: AbortSignal | undefined,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) throw signal.reason;
    // An aborted call settles when its last task has ended, so its threads and its place are free by then.
    const id = native(request, (error, result) => {
      unwatch?.();
      if (signal?.aborted) reject(signal.reason);
      else if (error) reject(error);
      else resolve(result);
    });
    const unwatch = signal && watch(signal, () => cancel({ id }));
  });
}

/** A call of `native`, whose result `finish` shapes for users. */
export function operation<Request, Result, T>(
  native: NativeFunction<Request, Result>,
  request: Request,
  finish: (result: Result) => T,
): Operation<T> {
  return {
    run: () => finish(native(request)),
    runAsync: async (signal) => finish(await submit(native, request, toSignal(signal))),
  };
}
