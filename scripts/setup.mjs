// Brings a clone up to date: installs the dependencies, then builds whatever changed.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { localNodeHeaders } from './package/node-headers.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function node(...args) {
  try {
    return execFileSync(process.execPath, args, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 });
  } catch (error) {
    console.error(error.stdout, error.stderr);
    process.exit(1);
  }
}

function buildAddon() {
  const gyp = 'node_modules/node-gyp/bin/node-gyp.js';
  const stamp = 'build/configured.txt';
  const configuration = node('scripts/sources.cjs') + readFileSync('binding.gyp', 'utf8');
  if (!existsSync(stamp) || !existsSync('third_party') || readFileSync(stamp, 'utf8') !== configuration) {
    console.error('Compiling the addon; the first build takes a few minutes.');
    node(gyp, 'configure', ...(localNodeHeaders ? [`--nodedir=${localNodeHeaders}`] : []));
    writeFileSync(stamp, configuration);
  }
  node(gyp, 'build', '--jobs', process.env.JOBS ?? 'max');
}

if (!existsSync('node_modules/vitest')) execSync('npm ci --ignore-scripts --include=dev', { stdio: 'inherit' });
buildAddon();
node('node_modules/typescript/bin/tsc');
