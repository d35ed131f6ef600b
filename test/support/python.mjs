import { execFileSync, spawnSync } from 'node:child_process';

/** Debian's Python, which owns cv2, scikit-image and scikit-learn and may not be the first on PATH. */
export const PYTHON = process.env.SIMDHOG_PYTHON ?? '/usr/bin/python3';

/** Whether a tool that some tests need is there. Its absence is said aloud, and is a failure in .ci/run. */
export function isInstalled(label, command, args) {
  if (spawnSync(command, args).status === 0) return true;
  if (process.env.SIMDHOG_REQUIRE_TOOLS) throw new Error(`${label} is not installed`);
  process.stderr.write(`SKIPPED: the tests that need ${label}, which is not installed\n`);
  return false;
}

export function hasPythonModule(name) {
  return isInstalled(`the Python module ${name}`, PYTHON, ['-c', `import ${name}`]);
}

/** Runs a script and returns the bytes of its standard output. */
export function runPython(script, args = [], input = undefined) {
  return execFileSync(PYTHON, [script, ...args], { input, maxBuffer: 2 ** 30 });
}
