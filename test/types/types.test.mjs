import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const TSC = path('../../node_modules/typescript/bin/tsc');
const OPTIONS = ['--ignoreConfig', '--noEmit', '--strict', '--module', 'node16', '--lib', 'es2022'];

test.each(['usage.mts', 'alone.cts'])('%s compiles against the published types', (file) => {
  const { status, stdout } = spawnSync(process.execPath, [TSC, ...OPTIONS, path(file)], { encoding: 'utf8' });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
