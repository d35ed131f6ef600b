import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HOGDescriptor, readLinearModel } from 'simdhog';
import { expect, test } from 'vitest';
import { runCli, scratchFolder } from '../support/cli.mjs';
import { EXPECTED, modelPath, modelText } from '../support/models.mjs';

function convert(source, ...options) {
  const output = join(scratchFolder(), 'out.yml');
  return { ...runCli(['convert', source, output, ...options]), output };
}

function saved(text) {
  const path = join(scratchFolder(), 'in.txt');
  writeFileSync(path, text);
  return path;
}

const listOf = (length) => saved('0.5\n'.repeat(length));

test.each([
  ['opencv-c-svc.yml', '3'],
  ['liblinear-object-second.model', '0'],
  ['libsvm-svc.model', '1'],
])("the converted %s scores images with the tool's decision values", (name, label) => {
  const { status, stderr, output } = convert(modelPath(name), '--window', '16x16', '--positive-label', label);
  expect([status, stderr]).toEqual([0, '']);
  const hog = new HOGDescriptor(output);
  const { values } = EXPECTED.linear.find(({ file }) => file === name);
  for (const [at, hex] of EXPECTED.images.entries()) {
    const [, weights] = hog.detect({ data: Buffer.from(hex, 'hex'), width: 16, height: 16 }, -100);
    expect(weights[0]).toBeCloseTo(values[at], 4);
  }
});

test.each([
  [3781, 64, 128],
  [3780, 64, 128],
  [1765, 64, 64],
])('%i values are taken for a %ix%i window, and it is said', (length, width, height) => {
  const { status, stdout, stderr, output } = convert(listOf(length));
  expect(status).toBe(0);
  expect(stderr).toContain(`${width}x${height} window is assumed`);
  expect(stdout).toContain(`${length} values; window ${width}x${height}`);
  expect(new HOGDescriptor(output).winSize).toEqual({ width, height });
});

test('the options give the parameters', () => {
  const options =
    '--window 24x16 --block-size 16x8 --block-stride 8x4 --cell-size 8x4 --nbins 5 --signed-gradient --no-gamma';
  const { output } = convert(listOf(121), ...options.split(' '));
  const { blockStride, nbins, signedGradient, gammaCorrection, svmDetector } = new HOGDescriptor(output);
  expect([blockStride, nbins, signedGradient, gammaCorrection]).toEqual([{ width: 8, height: 4 }, 5, true, false]);
  expect(svmDetector).toHaveLength(121);
});

test("a HOG file keeps its parameters and Detector's keys", () => {
  const first = convert(modelPath('hog.json.gz'), '--object-box', '1,2,20,10', '--threshold', '-0.5').output;
  expect(new HOGDescriptor(first).serialize()).toEqual(new HOGDescriptor(modelPath('hog.xml')).serialize());
  const text = readFileSync(convert(first).output, 'utf8');
  expect(text).toContain('   objectBox: [ 1, 2, 20, 10 ]\n   threshold: -0.5\n');
  expect(text).toBe(readFileSync(first, 'utf8'));
});

test('a HOG file needs no detector', () => {
  const { status, output } = convert(saved(modelText('hog.yml').split('   SVMDetector')[0]));
  expect(status).toBe(0);
  expect(new HOGDescriptor(output).nbins).toBe(5);
});

test("a sparse model's last features may be left out", () => {
  const { output } = convert(saved(modelText('libsvm-svc.model').replace(/ 36:\S+/g, '')));
  expect(readLinearModel(output)).toEqual(readLinearModel(modelPath('libsvm-svc.model')).fill(0, 35, 36));
});

test.each([
  [2, /1800 features .* give the --window .* such as 48x88/, () => [listOf(1801)]],
  [2, /give the --window .* --nbins/, () => [listOf(50)]],
  [2, /has 36 features, but window 64x128.* gives 3780/, () => [modelPath('libsvm-svc.model'), '--window', '64x128']],
  [2, /must lie inside the 24x16 window/, () => [modelPath('hog.yml'), '--object-box', '0,0,25,16']],
  [2, /--window must be --block-size 16x16 plus/, () => [modelPath('libsvm-svc.model'), '--window', '60x60']],
  [2, /--positive-label must be one of/, () => [modelPath('libsvm-svc.model'), '--positive-label', '77']],
  [1, /non-linear kernel/, () => [modelPath('opencv-rbf.yml')]],
  [1, /cannot read the model/, () => [modelPath('missing')]],
])('ends with status %i and no file: %s', (expected, message, args) => {
  const { status, stderr, output } = convert(...args());
  expect(stderr).toMatch(message);
  expect([status, existsSync(output)]).toEqual([expected, false]);
});

test('an output that cannot be written is a failure, not wrong usage', () => {
  const { status, stderr } = runCli(['convert', modelPath('hog.yml'), join(scratchFolder(), 'no', 'out.yml')]);
  expect(stderr).toMatch(/cannot write/);
  expect(status).toBe(1);
});
