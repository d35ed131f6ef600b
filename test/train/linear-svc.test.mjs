import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { configure, info } from 'simdhog';
import { LinearSVC, StandardScaler } from 'simdhog/train';
import { describe, expect, test } from 'vitest';
import { svmObjective } from '../support/svm.mjs';
import { onEachTarget } from '../support/targets.mjs';

const { X, y, scaler, cases } = JSON.parse(readFileSync(new URL('../fixtures/train/linear-svc.json', import.meta.url)));
const INVALID = { code: 'ERR_HOG_INVALID_ARGUMENT' };

/** Labels that have nothing to do with the rows, so a fit goes on for as long as it is allowed to. */
function endlessFit(options) {
  const data = Float32Array.from({ length: 600 * 100 }, (_, index) => 100 + Math.sin(index * index));
  const labels = Array.from({ length: 600 }, (_, row) => row % 2);
  return new LinearSVC({ C: 100, tol: 0, maxIter: 2 ** 31 - 1 }).fit({ data, rows: 600, cols: 100 }, labels, options);
}

describe('LinearSVC', () => {
  onEachTarget(() => {
    test.each(cases)('reaches the reference optimum with $options', async (reference) => {
      const model = await new LinearSVC(reference.options).fit(X, y);
      expect(model.converged).toBe(true);
      const ratio = svmObjective(model, X, y, reference.options) / svmObjective(reference, X, y, reference.options);
      expect(Math.abs(ratio - 1)).toBeLessThan(2e-4);
    });
  });

  test.each(['l2', 'l1'])('gives one model for one seed on every target, with the %s penalty', async (penalty) => {
    const fit = async (seed) => (await new LinearSVC({ penalty, C: 0.1, seed }).fit(X, y)).coef;
    const expected = await fit(7);
    const { simd: before, simdAvailable } = info();
    for (const simd of simdAvailable) {
      configure({ simd });
      expect(await fit(7)).toEqual(expected);
    }
    configure({ simd: before });
    expect(await fit(8)).not.toEqual(expected);
  });

  test('zeroes the weights that scikit-learn zeroes under the L1 penalty', async () => {
    const reference = cases.find(({ options }) => options.penalty === 'l1');
    const { coef } = await new LinearSVC(reference.options).fit(X, y);
    expect(Array.from(coef, (weight) => weight === 0)).toEqual(reference.coef.map((weight) => weight === 0));
  });

  test('predicts with the labels that it was given', async () => {
    const model = await new LinearSVC({ C: 10 }).fit([[-2], [-1], [1], [2]], [7, 7, -3, -3]);
    expect(model.classes).toEqual([-3, 7]);
    expect(model.predict([[-5], [5]])).toEqual([7, -3]);
    expect(model.decisionFunction([[-5]])[0]).toBeCloseTo(-5 * model.coef[0] + model.intercept, 5);
    expect(model.score([[-5], [5], [6], [7]], [7, -3, -3, 7])).toBe(0.75);
    expect(model.predict({ data: [], rows: 0, cols: 1 })).toEqual([]);
  });

  test.each(cases)('fits rows of zeros with $options', async ({ options }) => {
    const model = await new LinearSVC(options).fit([[0], [0]], [true, false]);
    expect(Array.from(model.coef)).toEqual([0]);
  });

  test('owns X from the moment that fit returns', async () => {
    const data = Float32Array.from(X.data);
    const fitting = new LinearSVC().fit({ ...X, data }, y);
    data.fill(Number.NaN);
    expect((await fitting).coef).toEqual((await new LinearSVC().fit(X, y)).coef);
  });

  test('warns at the iteration cap', async () => {
    const warned = once(process, 'warning');
    const model = await new LinearSVC({ maxIter: 2 }).fit(X, y);
    expect([model.converged, model.iterations]).toEqual([false, 2]);
    expect((await warned)[0]).toMatchObject({ name: 'ConvergenceWarning', code: 'SIMDHOG_NOT_CONVERGED' });
  });

  test('reports progress, and stops when aborted', async () => {
    const controller = new AbortController();
    const seen = [];
    const onProgress = ({ iterations }) => {
      if (seen.push(iterations) === 2) setTimeout(() => controller.abort('enough'));
    };
    await expect(endlessFit({ signal: controller.signal, onProgress })).rejects.toBe('enough');
    expect(seen[1]).toBeGreaterThan(seen[0]);
  });

  test.each([
    ['one class', [[1], [2]], [1, 1], /exactly two classes/],
    ['three classes', [[1], [2], [3]], [0, 1, 2], /exactly two classes/],
    ['too few labels', [[1], [2]], [1], /y.length must be 2/],
    ['ragged rows', [[1], [2, 3]], [0, 1], /X\[1\].length must be 1/],
    ['short data', { data: [1], rows: 2, cols: 1 }, [0, 1], /rows x cols/],
    ['text', [['1'], [2]], [0, 1], /X\[0\]\[0\] must be a number/],
    ['NaN', [[Number.NaN], [2]], [0, 1], /finite/],
    ['an overflow', [[1e30], [2]], [0, 1], /finite/],
  ])('rejects %s', async (_, samples, labels, message) => {
    for (const penalty of ['l2', 'l1']) {
      const fitting = new LinearSVC({ penalty }).fit(samples, labels);
      await expect(fitting).rejects.toMatchObject({ ...INVALID, message: expect.stringMatching(message) });
    }
  });

  test('refuses bad options, and use before fit', async () => {
    expect(() => new LinearSVC({ C: 0 })).toThrow(/C must be/);
    expect(() => new LinearSVC({ max_iter: 5 })).toThrow(/did you mean 'maxIter'/);
    expect(() => new LinearSVC().predict(X)).toThrow(/call fit\(\) first/);
    await expect(new LinearSVC({ classWeight: { 2: 1 } }).fit(X, y)).rejects.toThrow(/one of the labels, 0 and 1/);
    const model = await new LinearSVC().fit(X, y);
    expect(() => model.predict([[1, 2]])).toThrow(/X.cols must be 37/);
  });
});

describe('StandardScaler', () => {
  test("has scikit-learn's means and scales, a constant column included", () => {
    const fitted = new StandardScaler().fit(X);
    expect(Array.from(fitted.mean)).toEqual(scaler.mean.map((value) => expect.closeTo(value, 6)));
    expect(Array.from(fitted.scale)).toEqual(scaler.scale.map((value) => expect.closeTo(value, 6)));
  });

  test('scales a copy, however large the offset', () => {
    const samples = { data: Float32Array.of(1e7, 1e7 + 4), rows: 2, cols: 1 };
    expect(Array.from(new StandardScaler().fitTransform(samples).data)).toEqual([-1, 1]);
    expect(Array.from(new StandardScaler({ withStd: false }).fitTransform(samples).data)).toEqual([-2, 2]);
    expect(Array.from(new StandardScaler({ withMean: false }).fitTransform(samples).data)).toEqual([5e6, 5e6 + 2]);
    expect(samples.data[0]).toBe(1e7);
  });

  test('refuses NaN, another width, and use before fit', () => {
    expect(() => new StandardScaler().fit([[1, Number.NaN]])).toThrow(/column 1/);
    expect(() => new StandardScaler().fit(X).transform([[1]])).toThrow(/X.cols must be 37/);
    expect(() => new StandardScaler().transform(X)).toThrow(/call fit\(\) first/);
  });
});
