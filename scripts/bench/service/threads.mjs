import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { configure, info } from 'simdhog';
import { frameOf } from '../../../test/support/frames.mjs';
import { printTable, takeTurns } from '../harness.mjs';
import { detector } from './support.mjs';

const SYNC_LOOP = `
  const { parentPort, workerData: { frame, count } } = require('node:worker_threads');
  const detector = require('simdhog').Detector.people();
  parentPort.on('message', () => {
    for (let done = 0; done < count; done++) detector.detect(frame);
    parentPort.postMessage(0);
  });`;

async function measure(width, height, count) {
  const frame = frameOf(width, height);
  const workerData = { frame, count: count / 2 };
  const workers = [0, 1].map(() => new Worker(SYNC_LOOP, { eval: true, workerData }));
  const withThreads = (size, work) => async () => {
    configure({ threads: size });
    const start = performance.now();
    await work();
    return (performance.now() - start) / count;
  };
  const stream = async () => {
    for await (const _ of detector.detectStream(Array(count).fill(frame)));
  };
  const syncCalls = () => {
    for (let done = 0; done < count; done++) detector.detect(frame);
  };
  const apart = () => {
    for (const worker of workers) worker.postMessage(0);
    return Promise.all(workers.map((worker) => once(worker, 'message')));
  };
  const times = await takeTurns({
    one: withThreads(1, stream),
    two: withThreads(2, stream),
    sync: withThreads(1, syncCalls),
    apart: withThreads(1, apart),
  });
  await Promise.all(workers.map((worker) => worker.terminate()));
  const before = process.cpuUsage();
  const elapsed = count * (await withThreads(2, stream)());
  const { user, system } = process.cpuUsage(before);
  return {
    frame: `${width}x${height}`,
    'one thread': (1000 / times.one).toFixed(1),
    'two threads': (1000 / times.two).toFixed(1),
    gain: `${(times.one / times.two).toFixed(2)}x`,
    // Two cores that are one core's hyper-threads give much less than 2.
    "the machine's gain (two independent loops)": `${(times.sync / times.apart).toFixed(2)}x`,
    'cores busy on two threads': ((user + system) / 1000 / elapsed).toFixed(2),
  };
}

export async function threads() {
  const before = info().threads;
  printTable('Frames a second through detectStream', [await measure(640, 480, 60), await measure(1920, 1080, 10)]);
  configure({ threads: before });
}
