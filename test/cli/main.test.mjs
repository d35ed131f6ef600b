import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { info } from 'simdhog';
import { expect, test } from 'vitest';
import { CLI, runCli } from '../support/cli.mjs';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

test('info gives the version, the target and the threads', () => {
  const { simd, simdAvailable } = info();
  const env = { SIMDHOG_THREADS: '3' };
  expect(JSON.parse(runCli(['info', '--json'], { env }).stdout)).toMatchObject({ version, simd, simdAvailable });
  expect(runCli(['info'], { env }).stdout).toMatch(new RegExp(`^simdhog +${version}\nsimd +${simd} .*\nthreads +3\n`));
});

test('--version and --help succeed', () => {
  expect(runCli(['--version'])).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
  expect(runCli(['--help'])).toMatchObject({ status: 0, stdout: expect.stringContaining('Usage: simdhog') });
});

test.each([
  [[], /Usage: simdhog/],
  [['inof'], /Did you mean info/],
  [['info', '--nonsense'], /unknown option '--nonsense'/],
])('wrong usage %j has status 2', (args, message) => {
  expect(runCli(args)).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test('a bad environment variable gets one line and no stack', () => {
  const { status, stderr } = runCli(['info'], { env: { SIMDHOG_THREADS: 'many' } });
  expect(stderr).toMatch(/^simdhog: SIMDHOG_THREADS must be an integer.*\n$/);
  expect(status).toBe(2);
});

test('a closed pipe ends the command quietly', async () => {
  const child = spawn(process.execPath, [CLI, 'info']);
  child.stdout.destroy();
  const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
  expect({ status, stderr: stderr.join('') }).toEqual({ status: 0, stderr: '' });
});
