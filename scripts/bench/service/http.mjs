import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { PHOTO, photo } from '../../../test/support/frames.mjs';
import { median, milliseconds, printTable } from '../harness.mjs';
import { inParallel, percentile } from './support.mjs';

const SERVICE = fileURLToPath(new URL('../../../examples/http-service.mjs', import.meta.url));

async function measure(url, connections, seconds) {
  const [agent, body, times] = [new Agent({ keepAlive: true }), readFileSync(PHOTO), []];
  const begin = performance.now();
  await inParallel(connections, async () => {
    while (performance.now() < begin + seconds * 1000) {
      const start = performance.now();
      const [response] = await once(request(`${url}/detect`, { method: 'POST', agent }).end(body), 'response');
      const answer = await text(response);
      if (response.statusCode !== 200) throw new Error(`the service answered ${response.statusCode}: ${answer}`);
      times.push(performance.now() - start);
    }
  });
  agent.destroy();
  return {
    connections,
    'requests a second': ((1000 * times.length) / (performance.now() - begin)).toFixed(1),
    median: milliseconds(median(times)),
    p99: milliseconds(percentile(times, 0.99)),
  };
}

export async function http() {
  const env = { ...process.env, HOST: '127.0.0.1', PORT: '0', MAX_REQUESTS: '8' };
  const service = spawn(process.execPath, [SERVICE], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  try {
    const [url] = /http:\S+/.exec(await once(service.stdout, 'data'));
    await measure(url, 4, 1);
    const rows = [];
    for (const connections of [1, 4, 8]) rows.push(await measure(url, connections, 5));
    printTable(`The HTTP example on a ${photo.width}x${photo.height} JPEG, its client on the same cores`, rows);
  } finally {
    service.kill();
  }
}
