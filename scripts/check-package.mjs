// node scripts/check-package.mjs [--tarball FILE] [CHECK…]: packs the package and tries it as its users get it.
// The checks source, git and cmake each compile the addon. git takes the last commit; the others, the working tree.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { checkDetection, checkInstalled, ROOT, run } from './package/installed.mjs';
import { OLDEST_GLIBC, tooNewSymbols } from './package/linux.mjs';
import { localNodeHeaders } from './package/node-headers.mjs';

const { values, positionals } = parseArgs({ options: { tarball: { type: 'string' } }, allowPositionals: true });
const scratch = mkdtempSync(join(tmpdir(), 'simdhog-package-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

const PREBUILT = new RegExp(`node_modules/simdhog/prebuilds/${process.platform}-${process.arch}/`);
const COMPILED = /node_modules\/simdhog\/build\/Release\//;

function once(make) {
  let made;
  return () => {
    made ??= make();
    return made;
  };
}

const tarball = once(() => {
  if (values.tarball) return resolve(values.tarball);
  run('npm', ['pack', '--pack-destination', scratch]);
  return join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz')),
  );
});

function install(name, source, flags = [], env = {}) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }\n');
  const building = { JOBS: process.env.JOBS ?? 'max', npm_config_nodedir: localNodeHeaders };
  run('npm', ['install', '--prefer-offline', '--no-audit', ...flags, source], { cwd, env: { ...building, ...env } });
  return cwd;
}

const withoutScripts = once(() => install('no-scripts', tarball(), ['--ignore-scripts']));

const CHECKS = {
  publint: () => run('npm', ['exec', '--no', '--', 'publint', 'run', '--strict', tarball()]),
  'no-scripts': () => checkInstalled(withoutScripts(), PREBUILT),
  // With a prebuild that loads, the install script compiles nothing.
  scripts: () => checkDetection(install('scripts', tarball()), PREBUILT),
  glibc() {
    const prebuilds = join(withoutScripts(), 'node_modules/simdhog/prebuilds');
    const addons = readdirSync(prebuilds, { recursive: true }).filter((name) => name.endsWith('.glibc.node'));
    assert.notEqual(addons.length, 0, 'the tarball has no prebuild for glibc');
    for (const addon of addons) {
      assert.deepEqual(tooNewSymbols(join(prebuilds, addon)), [], `${addon} needs more than glibc ${OLDEST_GLIBC}`);
    }
  },
  'no-avx'() {
    const node = ['qemu-x86_64', '-cpu', 'Nehalem', process.execPath];
    assert.equal(checkDetection(withoutScripts(), PREBUILT, { node }), 'sse2');
  },
  source: () => checkInstalled(install('source', tarball(), [], { npm_config_build_from_source: 'true' }), COMPILED),
  git() {
    const url = `git+${pathToFileURL(resolve(ROOT))}#${run('git', ['rev-parse', 'HEAD']).trim()}`;
    checkInstalled(install('git', url), COMPILED);
  },
  cmake() {
    run('npm', ['run', 'build:cmake']);
    if (!existsSync(join(ROOT, 'dist'))) run('npm', ['run', 'prepare']);
    checkDetection(ROOT, /build-cmake-js\/build\/Release\//, {
      env: { SIMDHOG_PREBUILD: join(ROOT, 'build-cmake-js') },
    });
  },
};

const names = positionals.length > 0 ? positionals : Object.keys(CHECKS);
let failed = 0;
for (const name of names) {
  const start = performance.now();
  try {
    assert.ok(CHECKS[name], `there is no such check; the checks are ${Object.keys(CHECKS).join(', ')}`);
    CHECKS[name]();
    console.log(`ok    ${name} (${((performance.now() - start) / 1000).toFixed(0)} s)`);
  } catch (error) {
    failed++;
    console.log(`FAIL  ${name}: ${error.message}`);
  }
}
console.log(`package: ${names.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
