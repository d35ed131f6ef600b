// Fits the scanner, on small crops of the photos. Most are scaled to bring one object into the range of a level.
import { clipBox, sharedArea } from '../../boxes/overlap';
import type { Rect, Size } from '../../core/arguments';
import { nativeFunction } from '../../core/native';
import { Random } from '../../core/random';
import { extentOf, PLACE, Scanner, type ScannerShape } from '../../detect/scanner';
import { type FittedLayer, LEVEL_EXTENTS } from './architectures';
import { lighting } from './draw';
import { type Checkpoint, Fitter, type Learn, type Recipe } from './fitter';
import type { HeldPhoto } from './held-photos';
import { objectSampler, objectsOf, type PhotoBox } from './object-sampler';
import type { PhotoSettings } from './options';
import { CROWD, IGNORED, SampleList } from './sample-list';
import type { ClassBox } from './truth';
import type { WeightedSampler } from './weighted-sampler';
import type { WorkingSets } from './working-sets';

/** From level to level. */
export const OCTAVE = 2;
const RECIPE: Recipe = {
  batchSize: 16,
  firstLogit: -4,
  muon: true,
  peakRate: 0.005,
  weightDecay: 0.05,
  runWords: 8,
};
/** A crop's side, in places. A small one spends the least on background. */
const CROP_SIDE = 12;
/** The share of crops that lie anywhere, at any scale. */
const ANYWHERE = 0.2;
/** The deviation of the logarithm of the stretch. */
const STRETCH = 0.1;
/** Within this ratio of a level's range an object is ignored. Further off it is background. */
const NEAR_RANGE = 1.35;
/** No level is finer than the first, so that learns smaller objects too, down to this share of its range. */
const FIRST_LEVEL_REACH = 0.4;
/** An object with less of it in the crop is ignored. */
const LEAST_VISIBLE = 0.6;
/** Decoding a photo takes as long as learning from about seven crops, so a visit to a working set takes so many of each. */
const CROPS_PER_VISIT = 70;

const learnCrops: Learn = nativeFunction('learnCrops');

export interface ScannerPlan {
  shape: ScannerShape<FittedLayer>;
  /** Of the finest level that is searched. */
  firstScale: number;
  /** How many to learn from. */
  crops: number;
  /** In place of FIRST_LEVEL_REACH. With 1, what is too small for `minHeight` is not found. */
  firstLevelReach?: number;
  /** In place of CROP_SIDE. */
  cropSide?: number;
  /** Where it departs from the usual. */
  recipe?: Partial<Recipe>;
  checkpoint?: Checkpoint;
}

/** A part of a photo, whose pixels span `scale` of the photo's. */
interface Crop {
  box: Rect;
  places: Size;
  scale: number;
}

export class ScannerTrainer {
  readonly #random: Random;

  constructor(
    private readonly sets: WorkingSets,
    private readonly plan: ScannerPlan,
    private readonly settings: PhotoSettings,
  ) {
    this.#random = new Random(settings.seed + (plan.checkpoint?.state?.learned ?? 0), 2);
  }

  async run(): Promise<Scanner> {
    const { sets, plan, settings } = this;
    const perSet = (await sets.atHand()).length;
    const rounds = sets.rounds(Math.ceil(plan.crops / (CROPS_PER_VISIT * perSet)));
    const recipe = { ...RECIPE, ...plan.recipe };
    const samples = recipe.batchSize * Math.ceil(plan.crops / rounds.length / recipe.batchSize);
    const total = samples * rounds.length;
    const fitter = new Fitter(plan.shape, learnCrops, recipe, total, settings, plan.checkpoint);
    for (const [, set] of fitter.roundsLeft(rounds)) {
      const photos = await sets.hold(set);
      const objects = objectSampler(objectsOf(photos));
      await fitter.run({
        photos: photos.map(({ handle }) => handle),
        samples,
        draw: (count) => this.#drawList(count, photos, objects),
        onLearned: (done) => settings.onProgress({ stage: 'scanning', done, total }),
      });
    }
    return new Scanner(fitter.quantised(), OCTAVE);
  }

  #drawList(count: number, photos: readonly HeldPhoto[], objects: WeightedSampler<PhotoBox>): SampleList {
    const random = this.#random;
    const list = new SampleList();
    while (list.length < count) {
      const { photo, box: object } =
        objects.isEmpty || random.chance(ANYWHERE)
          ? { photo: photos[random.integer(0, photos.length - 1)], box: undefined }
          : objects.draw(random);
      const crop = this.#drawCrop(photo, object);
      const altered = lighting(this.settings.mirror, random);
      list.addCrop(photo.index, crop.box, altered, crop.places, this.#objectsIn(crop, photo, altered.mirrored));
    }
    return list;
  }

  #drawScale(photo: Size, object: Rect | undefined): number {
    const { least, most } = LEVEL_EXTENTS;
    const { firstScale } = this.plan;
    const share = this.#random.between(0, 1);
    // Finer levels have more places, and so more false alarms.
    if (!object) return firstScale * Math.max(extentOf(photo) / least / firstScale, 1) ** (share ** 1.5);
    const finest = firstScale * this.#random.between(0.7, 1);
    return Math.max(extentOf(object) / (least * (most / least) ** share), finest);
  }

  /** It stays within the photo, as a level's places do. */
  #drawCrop(photo: Size, object: Rect | undefined): Crop {
    const random = this.#random;
    const scale = this.#drawScale(photo, object);
    const stretch = Math.exp(STRETCH * random.bell());
    const along = (start: 'x' | 'y', side: keyof Size, pixels: number) => {
      const places = Math.min(this.plan.cropSide ?? CROP_SIDE, Math.ceil(photo[side] / pixels));
      const length = places * pixels;
      const room = photo[side] - length;
      // The object may stick out by a sixth.
      const wanted = object
        ? random.between(object[start] + object[side] / 6, object[start] + (5 * object[side]) / 6 - length)
        : random.between(0, room);
      const slack = room > 0 ? pixels / 2 : 0;
      const [low, high] = [
        Math.min(room, 0) - slack * random.between(0, 1),
        Math.max(room, 0) + slack * random.between(0, 1),
      ];
      return { from: Math.min(Math.max(wanted, low), high), length, places };
    };
    const across = along('x', 'width', PLACE * scale * stretch);
    const down = along('y', 'height', (PLACE * scale) / stretch);
    return {
      box: { x: across.from, y: down.from, width: across.length, height: down.length },
      places: { width: across.places, height: down.places },
      scale,
    };
  }

  /** In the crop's own pixels. */
  #objectsIn({ box: bounds, places, scale }: Crop, { truth }: HeldPhoto, mirrored: boolean): ClassBox[] {
    const [zoomX, zoomY] = [(places.width * PLACE) / bounds.width, (places.height * PLACE) / bounds.height];
    const isFirstLevel = scale < this.plan.firstScale * Math.SQRT2;
    const least = LEVEL_EXTENTS.least * (isFirstLevel ? (this.plan.firstLevelReach ?? FIRST_LEVEL_REACH) : 1);
    const objects: ClassBox[] = [];
    const add = (box: Rect, label: number): void => {
      const visible = sharedArea(box, bounds) / (box.width * box.height);
      const extent = extentOf(box) / scale;
      const offRange = label === CROWD ? 1 : Math.max(least / extent, extent / LEVEL_EXTENTS.most);
      if (visible === 0 || offRange > NEAR_RANGE) return;
      const part = clipBox(box, bounds);
      const left = mirrored ? bounds.x + bounds.width - part.x - part.width : part.x - bounds.x;
      objects.push({
        x: left * zoomX,
        y: (part.y - bounds.y) * zoomY,
        width: part.width * zoomX,
        height: part.height * zoomY,
        label: label >= 0 && (offRange > 1 + 1e-9 || visible < LEAST_VISIBLE) ? IGNORED : label,
      });
    };
    for (const box of truth.objects) add(box, box.label);
    for (const box of truth.ignored) add(box, IGNORED);
    for (const box of truth.crowds) add(box, CROWD);
    return objects;
  }
}
