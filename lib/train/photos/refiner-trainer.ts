// Fits the refiner. Every sample is drawn and altered afresh. Between rounds the network looks at all candidates, and
// those that it gets wrong come up more often in the next.
import type { Rect, Size } from '../../core/arguments';
import { nativeFunction } from '../../core/native';
import { Random } from '../../core/random';
import type { CandidateRule } from '../../detect/first-stage';
import { CELL } from '../../detect/network';
import { Refiner, type RefinerShape } from '../../detect/refiner';
import type { FittedLayer } from './architectures';
import { anywhere, augmentation, jittered } from './draw';
import { type Checkpoint, Fitter, type Learn, type Recipe } from './fitter';
import type { FirstStageSearch, HeldPhoto } from './held-photos';
import { MINING_LIMITS, type MiningLimits, proposeAll, weighCandidates } from './mining';
import { objectSampler, objectsOf, type PhotoBox } from './object-sampler';
import type { PhotoSettings } from './options';
import { BACKGROUND, SampleList } from './sample-list';
import type { WeightedSampler } from './weighted-sampler';
import type { WorkingSets } from './working-sets';

export interface RefinerPlan {
  shape: RefinerShape<FittedLayer>;
  /** About how many patches to learn from. */
  samples: number;
  /** Between rounds the network looks at all candidates. */
  rounds: number;
  recipe: Recipe;
  mining?: MiningLimits;
  checkpoint?: Checkpoint;
}

/** What a round draws its samples from. */
interface Sources {
  photos: readonly HeldPhoto[];
  objects: WeightedSampler<PhotoBox>;
  candidates: WeightedSampler<PhotoBox<Rect>>;
}

/** Weighing more candidates than this would take longer than learning from them. */
const SAMPLES_PER_CANDIDATE = 3;
/** Of all working sets, from one visit to the next. It bounds memory. */
const MOST_KEPT_BYTES = 128 * 2 ** 20;
/** The rest are candidates. */
const SHARES = { objects: 0.4, anywhere: 0.04 };
const SPREADS = { nearestObject: 0.1, furthestObject: 1.4, candidate: 0.2 };

const learnPatches: Learn = nativeFunction('learnPatches');

export class RefinerTrainer {
  /** How many patches it learns from in all. */
  readonly samples: number;
  readonly #fitter: Fitter<RefinerShape<FittedLayer>>;
  readonly #cells: Size;
  readonly #random: Random;
  /** The working set of each. */
  readonly #rounds: number[];
  readonly #mining: MiningLimits;

  constructor(
    private readonly sets: WorkingSets,
    { shape, samples, rounds, recipe, mining = MINING_LIMITS, checkpoint }: RefinerPlan,
    private readonly firstStage: FirstStageSearch,
    private readonly rule: CandidateRule,
    private readonly settings: PhotoSettings,
  ) {
    this.#rounds = sets.rounds(Math.max(Math.round(rounds * Math.sqrt(settings.effort)), 2));
    this.#mining = mining;
    const step = this.#rounds.length * recipe.batchSize;
    this.samples = step * Math.ceil(samples / step);
    this.#fitter = new Fitter(shape, learnPatches, recipe, this.samples, settings, checkpoint);
    this.#cells = { width: shape.patchSize.width / CELL, height: shape.patchSize.height / CELL };
    this.#random = new Random(settings.seed + (checkpoint?.state?.learned ?? 0), 1);
  }

  async run(): Promise<Refiner> {
    const kept = new Map<number, Float64Array[]>();
    let room = MOST_KEPT_BYTES;
    const limits = { ...this.#mining, affordable: this.samples / SAMPLES_PER_CANDIDATE };
    for (const [round, set] of this.#fitter.roundsLeft(this.#rounds)) {
      const photos = await this.sets.hold(set);
      const proposed = kept.get(set) ?? (await proposeAll(photos, this.firstStage, this.rule, limits, this.settings));
      if (!kept.has(set)) room -= proposed.reduce((sum, boxes) => sum + boxes.byteLength, 0);
      if (room >= 0) kept.set(set, proposed);
      const refiner = round > 0 ? new Refiner(this.#fitter.quantised()) : undefined;
      const candidates = await weighCandidates(photos, proposed, refiner, limits, this.settings.signal);
      const sources = { photos, objects: objectSampler(objectsOf(photos)), candidates };
      await this.#fitter.run({
        photos: photos.map(({ handle }) => handle),
        samples: this.samples / this.#rounds.length,
        draw: (count) => this.#drawList(count, sources),
        onLearned: (done) => this.settings.onProgress({ stage: 'refining', done, total: this.samples }),
      });
    }
    return new Refiner(this.#fitter.quantised());
  }

  #drawList(count: number, sources: Sources): SampleList {
    const list = new SampleList();
    for (let tries = 0; list.length < count; tries++) {
      const { photo, box } = this.#drawBox(sources);
      // A working set may be nothing but crowds.
      const target = photo.truth.targetOf(box) ?? (tries > 100 * count ? BACKGROUND : undefined);
      if (!target) continue;
      list.addPatch(photo.index, box, augmentation(target, this.#cells, this.settings.mirror, this.#random), target);
    }
    return list;
  }

  #drawBox({ photos, objects, candidates }: Sources): PhotoBox<Rect> {
    const random = this.#random;
    const kind = random.between(0, 1);
    const isObject = kind < SHARES.objects && !objects.isEmpty;
    if (!isObject && (kind > 1 - SHARES.anywhere || candidates.isEmpty)) {
      const photo = photos[random.integer(0, photos.length - 1)];
      return {
        photo,
        box: anywhere(this.firstStage.stage.objectBoxes[0], this.firstStage.scales.first, photo, random),
      };
    }
    const { photo, box } = (isObject ? objects : candidates).draw(random);
    const spread = isObject ? random.between(SPREADS.nearestObject, SPREADS.furthestObject) : SPREADS.candidate;
    return { photo, box: jittered(box, spread, random) };
  }
}
