// npm run bench -- service [PART…]: how simdhog behaves inside a busy process.
import { aborts, eventLoop } from './service/delays.mjs';
import { http } from './service/http.mjs';
import { memory } from './service/memory.mjs';
import { threads } from './service/threads.mjs';

// Memory goes first, while the process has freed nothing that could hide growth.
const PARTS = { memory, threads, 'event-loop': eventLoop, aborts, http };

export async function run(names) {
  for (const name of names.length > 0 ? names : Object.keys(PARTS)) {
    if (!PARTS[name]) throw new Error(`No part '${name}'. The parts are ${Object.keys(PARTS).join(', ')}.`);
    await PARTS[name]();
  }
}
