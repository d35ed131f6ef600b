// Terminates ROUNDS worker threads in mid-call. Only they load the addon, so it has no other user between rounds.
const { once } = require('node:events');
const { setTimeout: sleep } = require('node:timers/promises');
const { Worker, isMainThread, parentPort, workerData } = require('node:worker_threads');

async function main(rounds) {
  let terminated = 0;
  for (let round = 0; round < rounds; round++) {
    const worker = new Worker(__filename, { workerData: round });
    await once(worker, 'message');
    await sleep(round % 7);
    // The status is 1 when the thread was still at work.
    terminated += await worker.terminate();
  }
  const { running, queued } = require('simdhog').info();
  const { detector, tiny } = require('./busy.cjs');
  const found = (await detector.detectAsync(tiny, { threshold: -99 })).length > 0;
  console.log(JSON.stringify({ terminated, running, queued, found }));
}

if (isMainThread) {
  main(Number(process.argv[2]));
} else {
  const { LOADS } = require('./busy.cjs');
  LOADS[workerData % LOADS.length]();
  parentPort.postMessage('busy');
}
