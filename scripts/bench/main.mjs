// npm run bench -- [SECTION [ARGUMENTS…]]. A section is a NAME.bench.mjs here that exports run(arguments).
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { info } from 'simdhog';

const SUFFIX = '.bench.mjs';
const sections = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const [chosen = 'detection', ...args] = process.argv.slice(2);
if (!sections.includes(chosen)) {
  console.error(`No section '${chosen}'. The sections are ${sections.join(', ')}.`);
  process.exit(2);
}

const { simd, threads } = info();
console.log(`${cpus()[0].model}, ${threads} cores, target ${simd}, Node ${process.versions.node}`);
await (await import(`./${chosen}${SUFFIX}`)).run(args);
