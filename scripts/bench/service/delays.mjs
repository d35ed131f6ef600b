import { readFile } from 'node:fs/promises';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { HOGDescriptor, info } from 'simdhog';
import { frameOf, PHOTO } from '../../../test/support/frames.mjs';
import { median, milliseconds, printTable } from '../harness.mjs';
import { detector, inParallel, percentile } from './support.mjs';

const SECONDS = 5;

async function delaysUnder(frame) {
  const end = performance.now() + SECONDS * 1000;
  const copies = [];
  const load = inParallel(frame ? 4 * info().threads : 0, async () => {
    while (performance.now() < end) {
      const start = performance.now();
      const call = detector.detectAsync(frame);
      copies.push(performance.now() - start);
      await call;
    }
  });
  await sleep(100);
  // Its figures include this 1 ms.
  const loop = monitorEventLoopDelay({ resolution: 1 });
  loop.enable();
  const reads = [];
  while (performance.now() < end) {
    const start = performance.now();
    await readFile(PHOTO);
    reads.push(performance.now() - start);
    await sleep(5);
  }
  loop.disable();
  await load;
  return {
    load: frame ? `${frame.width}x${frame.height}` : 'none',
    'loop p99': milliseconds(loop.percentile(99) / 1e6),
    'loop max': milliseconds(loop.max / 1e6),
    'a call blocks for (median)': frame ? milliseconds(median(copies)) : '',
    'readFile median': milliseconds(median(reads)),
    'readFile p99': milliseconds(percentile(reads, 0.99)),
  };
}

export async function eventLoop() {
  const rows = [await delaysUnder(undefined)];
  for (const size of [
    [640, 480],
    [1920, 1080],
    [3840, 2160],
    [4000, 3000],
  ])
    rows.push(await delaysUnder(frameOf(...size)));
  printTable('Delays with four calls in flight for each thread', rows);
}

/** A call rejects only after its last task has ended, so this is the time until its cores are free. */
async function abortDelays(start) {
  const delays = [];
  for (let round = 0; round < 30; round++) {
    const controller = new AbortController();
    const calls = Array.from({ length: info().threads }, () => start(controller.signal));
    const settled = Promise.allSettled(calls);
    await sleep(1 + 2 * round);
    const abortedAt = performance.now();
    controller.abort();
    const outcomes = await settled;
    if (outcomes.some(({ reason }) => reason === controller.signal.reason)) delays.push(performance.now() - abortedAt);
  }
  return { aborts: delays.length, median: milliseconds(median(delays)), longest: milliseconds(Math.max(...delays)) };
}

export async function aborts() {
  const frame = frameOf(3840, 2160);
  const hog = new HOGDescriptor();
  hog.setSVMDetector(HOGDescriptor.getDefaultPeopleDetector());
  const calls = {
    detectAsync: (signal) => detector.detectAsync(frame, { signal }),
    'detectAsync, minHeight 48, stride 1': (signal) =>
      detector.detectAsync(frame, { minHeight: 48, stride: 1, signal }),
    'detectMultiScaleAsync, winStride 4': (signal) => hog.detectMultiScaleAsync(frame, { winStride: [4, 4], signal }),
    'computeAsync, winStride 16': (signal) => hog.computeAsync(frame, { winStride: [16, 16], signal }),
  };
  const rows = [];
  for (const [call, start] of Object.entries(calls)) rows.push({ call, ...(await abortDelays(start)) });
  printTable('From an abort until the cores are free, on 3840x2160', rows);
}
