// The photos as the package's trainers take them, with how much each counts and what score each object deserves.
import { internal } from '../internal.mjs';

const { extentOf } = internal('detect/scanner');
const { LEVEL_EXTENTS } = internal('train/photos/architectures');
const { PhotoStore } = internal('train/photos/photo-store');
const { Truth, visiblePart } = internal('train/photos/truth');
const { WorkingSets } = internal('train/photos/working-sets');

/** All photos fit, so that none is decoded twice. */
const MEMORY = 16 * 2 ** 30;

/** An object of which the teacher is less than `certain` deserves less, so that a half-hidden one ranks below a clear one. */
class SoftTruth extends Truth {
  #shares = new Map();

  constructor(photo, { label, teacher: { certain } }) {
    super(photo, new Map([[label, 0]]));
    const learned = photo.objects.filter((box) => !box.difficult && visiblePart(box, photo));
    for (const [at, { score }] of learned.entries())
      this.#shares.set(this.objects[at], certain ? Math.min(score / certain, 1) : 1);
  }

  targetOf(box) {
    const target = super.targetOf(box);
    return target?.score > 0 ? { ...target, score: target.score * this.#shares.get(target.object) } : target;
  }
}

export const scaleFor = (height, { scanner }) => height / scanner.shape.objectSize.height;

/** Objects that are too small for the finest level that is learned are ignored. */
export function workingSetsOf(photos, recipe, settings) {
  const { weights, weightOf = () => 1 } = recipe;
  const least = 0.8 * LEVEL_EXTENTS.least * scaleFor(recipe.heights.learned, recipe);
  const truths = new Map();
  for (const { image, source, width, height, objects: all } of photos) {
    const objects = all.map((box) => ({ ...box, difficult: box.difficult || extentOf(box) < least }));
    const photo = { source: { name: image, image, objects }, width, height, objects };
    const truth = new SoftTruth(photo, recipe);
    const mean = truth.objects.reduce((sum, box) => sum + weightOf(box), 0) / truth.objects.length || 1;
    // A crop of one object in a crowd shows others too.
    photo.weight = (weights[source] * mean) / Math.sqrt(truth.objects.length || 1);
    truths.set(photo, truth);
  }
  return new WorkingSets(new PhotoStore(settings, MEMORY), truths, [], settings);
}
