// node scripts/prebuild.mjs [--arch arm64]: builds this machine's prebuild, or cross-builds one for Linux.
// With --for-pack it first makes sure that no prebuild of older sources would go into the tarball.
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { linkerFlags, OLDEST_GLIBC, tooNewSymbols } from './package/linux.mjs';
import { localNodeHeaders } from './package/node-headers.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

// prebuildify empties build/, so it gets a copy of the sources and leaves the clone's own build alone.
const STAGE = 'build-prebuild';
const STAGED = ['binding.gyp', 'package.json', 'native', 'third_party', 'scripts/highway.cjs', 'scripts/sources.cjs'];
const CROSS_PREFIXES = { arm64: 'aarch64-linux-gnu-', x64: 'x86_64-linux-gnu-' };

const { arch = process.arch, 'for-pack': forPack } = parseArgs({
  options: { arch: { type: 'string' }, 'for-pack': { type: 'boolean' } },
}).values;
const isLinux = process.platform === 'linux';
const libc = isLinux && (process.report.getReport().header.glibcVersionRuntime ? 'glibc' : 'musl');
const addon = join('prebuilds', `${process.platform}-${arch}`, libc ? `simdhog.${libc}.node` : 'simdhog.node');

function fail(message) {
  console.error(message);
  process.exit(1);
}

function filesUnder(folder, pattern) {
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true }) : [];
  return names.filter((name) => pattern.test(name)).map((name) => `${folder}/${name.replaceAll('\\', '/')}`);
}

/** The same on every platform, whatever its line endings. */
function hashSources() {
  const hash = createHash('sha256');
  for (const file of ['binding.gyp', 'scripts/package/linux.mjs', ...filesUnder('native', /\.(cc|h)$/).sort()]) {
    hash.update(`${file}\0${readFileSync(file, 'utf8').replaceAll('\r', '')}\0`);
  }
  return hash.digest('hex');
}

const sources = hashSources();
const stampOf = (file) => `${file}.sources`;
const isCurrent = (file) =>
  existsSync(file) && existsSync(stampOf(file)) && readFileSync(stampOf(file), 'utf8') === sources;

function toolchain() {
  if (!isLinux) return {};
  // prebuildify puts Node's folder first on the PATH, which can hide ccache's links to the compilers.
  const cache = spawnSync('ccache', ['--version']).status === 0 ? 'ccache ' : '';
  if (arch === process.arch) return { CXX: process.env.CXX ?? `${cache}g++` };
  const prefix = CROSS_PREFIXES[arch] ?? fail(`--arch must be one of ${Object.keys(CROSS_PREFIXES).join(', ')}`);
  if (spawnSync(`${prefix}g++`, ['--version']).status !== 0) fail(`Building for ${arch} needs ${prefix}g++`);
  return { CXX: `${cache}${prefix}g++`, PREBUILD_STRIP_BIN: `${prefix}strip` };
}

function build() {
  rmSync(STAGE, { recursive: true, force: true });
  mkdirSync(STAGE);
  execFileSync(process.execPath, ['scripts/highway.cjs']);
  for (const path of STAGED) cpSync(path, join(STAGE, path), { recursive: true });
  symlinkSync(resolve('node_modules'), join(STAGE, 'node_modules'), 'junction');

  const env = { JOBS: 'max', ...process.env, ...toolchain() };
  if (localNodeHeaders) env.npm_config_nodedir = localNodeHeaders;
  if (isLinux) env.LDFLAGS = [env.LDFLAGS ?? '', ...linkerFlags(STAGE, arch, libc)].join(' ');
  const args = ['--napi', '--strip', '--target', process.versions.node, '--arch', arch, '--cwd', resolve(STAGE)];
  console.error(`Compiling ${addon}; this takes a few minutes.`);
  try {
    const tags = libc ? ['--tag-libc', libc] : [];
    execFileSync(process.execPath, ['node_modules/prebuildify/bin.js', ...args, ...tags], {
      env,
      stdio: 'pipe',
      maxBuffer: 2 ** 28,
    });
  } catch (error) {
    fail(`${error.stdout}${error.stderr}`);
  }
  mkdirSync(dirname(addon), { recursive: true });
  rmSync(addon, { force: true });
  cpSync(join(STAGE, addon), addon);
  writeFileSync(stampOf(addon), sources);
  rmSync(STAGE, { recursive: true });

  const tooNew = libc === 'glibc' ? tooNewSymbols(addon) : [];
  if (tooNew.length > 0) console.error(`${addon} will not load with glibc ${OLDEST_GLIBC}: ${tooNew.join(', ')}`);
}

if (forPack) {
  const stale = filesUnder('prebuilds', /\.node$/).filter(
    (file) => resolve(file) !== resolve(addon) && !isCurrent(file),
  );
  if (stale.length > 0) fail(`Built from other sources; build again or delete: ${stale.join(', ')}`);
  // tsc, which npm runs next, never removes the output of a source that is gone.
  rmSync('dist', { recursive: true, force: true });
}
if (!isCurrent(addon)) build();
