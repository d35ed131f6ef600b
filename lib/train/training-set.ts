// The rows that the classifier learns from: all positives, and at most maxNegatives negatives.
import { setImmediate } from 'node:timers/promises';
import { limitExceeded } from '../errors';
import { MAX_BYTES } from '../limits';
import { FeatureModel } from './feature-model';
import { partLengths } from './feature-spec';
import { signedCostsOf } from './linear-svc';
import { type Matrix, newMatrix, rowOf } from './matrix';
import { byPlace, describePatches, keyOf, type Patch } from './patches';
import { type Solution, scoreRows, solve } from './solve';
import { foldScaling, measureColumns, type Scaling, scaleInPlace } from './standard-scaler';
import type { TrainSettings } from './train-options';

export interface ScoredPatch extends Patch {
  score: number;
}

export interface Fit {
  C: number;
  /** On the rows as they are held. */
  solution: Solution;
  /** On raw features. */
  model: FeatureModel;
}

const VALUES_BETWEEN_PAUSES = 2 ** 22;
const MEASURED_VALUES = 2 ** 24;
/** A feature that hardly varies in the first rows may do so in mined ones, and must not then outweigh its kind. */
const LEAST_SHARE_OF_USUAL_SCALE = 0.2;

const meanSquare = (values: Float64Array): number =>
  values.reduce((sum, value) => sum + value * value, 0) / values.length;

export class TrainingSet {
  readonly #settings: TrainSettings;
  readonly #features: FeatureModel;
  readonly #storage: Matrix;
  readonly #labels: number[] = [];
  /** Each negative's row, by its patch's key. */
  readonly #negatives = new Map<string, number>();
  #scaling?: Scaling;
  #spread = 1;

  /** Room is reserved here, but the system provides the memory only as rows arrive. */
  constructor(settings: TrainSettings, positives: number, negatives: number) {
    this.#settings = settings;
    this.#features = new FeatureModel(settings.spec);
    const rows = positives + Math.min(negatives, settings.maxNegatives);
    const { length } = this.#features;
    if (rows * length * Float32Array.BYTES_PER_ELEMENT > MAX_BYTES) {
      const held = `${positives} positives and ${rows - positives} negatives of ${length} features`;
      throw limitExceeded(`${held} would exceed the limit of 2 GiB; lower jitter or maxNegatives, or use fewer images`);
    }
    this.#storage = newMatrix(rows, length);
  }

  get negatives(): number {
    return this.#negatives.size;
  }

  get positives(): number {
    return this.#labels.length - this.negatives;
  }

  /** The rows' mean squared distance from their mean, after prepare(). */
  get spread(): number {
    return this.#spread;
  }

  has(patch: Patch): boolean {
    return this.#negatives.has(keyOf(patch));
  }

  async addPositives(patches: readonly Patch[]): Promise<void> {
    await this.#write(
      patches,
      patches.map(() => this.#labels.push(1) - 1),
    );
  }

  /** Adds as many as there is room for, the first ones first. */
  async addNegatives(patches: readonly Patch[]): Promise<void> {
    await this.#placeNegatives(this.#unseen(patches).slice(0, this.#settings.maxNegatives - this.negatives), []);
  }

  /** When the set is full, a patch replaces an easier negative or is left out. Gives how many were added. */
  async addHardest(patches: readonly ScoredPatch[], { solution }: Fit): Promise<number> {
    const incoming = this.#unseen(patches).sort((a, b) => b.score - a.score);
    const room = this.#settings.maxNegatives - this.negatives;
    const freed: number[] = [];
    if (incoming.length > room) {
      const scores = await scoreRows(this.#rows(), solution).runAsync(this.#settings.signal);
      for (const [key, row] of [...this.#negatives].sort(([, a], [, b]) => scores[a] - scores[b])) {
        if (!(incoming[room + freed.length]?.score > scores[row])) break;
        this.#negatives.delete(key);
        freed.push(row);
      }
    }
    const added = incoming.slice(0, room + freed.length);
    await this.#placeNegatives(added, freed);
    return added.length;
  }

  /** Measures the rows so far and, if asked to, standardises them and all later ones. */
  async prepare(): Promise<void> {
    const { rows, cols } = this.#rows();
    // An odd step, so that it takes every kind of copy of a crop.
    const { mean, scale: deviations } = measureColumns(this.#rows(), Math.ceil((rows * cols) / MEASURED_VALUES) | 1);
    const scale = new Float64Array(cols).fill(1);
    if (this.#settings.standardize) {
      let start = 0;
      for (const length of partLengths(this.#settings.spec)) {
        const part = deviations.subarray(start, start + length);
        const least = LEAST_SHARE_OF_USUAL_SCALE * Math.sqrt(meanSquare(part)) || 1;
        scale.set(
          part.map((deviation) => Math.max(deviation, least)),
          start,
        );
        start += length;
      }
      this.#scaling = { mean, scale };
      const step = Math.ceil(VALUES_BETWEEN_PAUSES / cols);
      for (let row = 0; row < rows; row += step) {
        scaleInPlace(this.#rows(row, Math.min(row + step, rows)), this.#scaling);
        await setImmediate();
      }
    }
    this.#spread = cols * meanSquare(deviations.map((deviation, col) => deviation / scale[col])) || 1;
  }

  async fit(C: number): Promise<Fit> {
    const { solver, keepInterceptScaling, classWeight, spec, signal, onProgress } = this.#settings;
    // With negatives in the majority the intercept is large. A constant feature as long as a row makes it cheap.
    const interceptScaling = keepInterceptScaling ? solver.interceptScaling : Math.sqrt(this.#spread) / 2;
    const costs = signedCostsOf(this.#labels, [0, 1], C, classWeight);
    const solution = await solve(this.#rows(), costs, { ...solver, interceptScaling }, signal, ({ iterations }) =>
      onProgress({ stage: 'fitting', done: iterations }),
    );
    return {
      C,
      solution,
      model: new FeatureModel(spec, this.#scaling ? foldScaling(solution, this.#scaling) : solution),
    };
  }

  #rows(first = 0, end = this.#labels.length): Matrix {
    const { data, cols } = this.#storage;
    return { data: data.subarray(first * cols, end * cols), rows: end - first, cols };
  }

  #unseen<T extends Patch>(patches: readonly T[]): T[] {
    return [...new Map(patches.map((patch) => [keyOf(patch), patch])).values()].filter((patch) => !this.has(patch));
  }

  async #placeNegatives(patches: readonly Patch[], freed: readonly number[]): Promise<void> {
    const ordered = [...patches].sort(byPlace);
    const rows = ordered.map((_, index) => freed[index] ?? this.#labels.push(0) - 1);
    for (const [index, patch] of ordered.entries()) this.#negatives.set(keyOf(patch), rows[index]);
    await this.#write(ordered, rows);
  }

  async #write(patches: readonly Patch[], rows: readonly number[]): Promise<void> {
    let done = 0;
    for await (const batch of describePatches(this.#features, patches, this.#settings.signal)) {
      if (this.#scaling) scaleInPlace(batch, this.#scaling);
      for (let row = 0; row < batch.rows; row++) this.#storage.data.set(rowOf(batch, row), rows[done++] * batch.cols);
      this.#settings.onProgress({ stage: 'describing', done, total: patches.length });
    }
  }
}
