// Finds known objects again with the refiner alone, at a fraction of the cost of a search.
import { boundsOf, clipBox } from '../boxes/overlap';
import type { Detection } from '../boxes/types';
import type { Rect } from '../core/arguments';
import type { Operation } from '../core/operation';
import { viewOf } from '../image/crop';
import type { Pixels } from '../image/types';
import { type GivenOptions, toSearchSettings } from './detection-options';
import type { DetectorParts } from './detector-parts';
import { amended, heightTest } from './plan-search';
import { partInside, toRegion } from './region';
import { TwoStageModel } from './two-stage';

/** The objects at or near `places`, best first. Nothing if no place is in the image. */
export type Follow = (image: Pixels, places: readonly Rect[]) => Operation<Detection[]> | undefined;

/** In a box's sides: its patch's border, and room for the first pass to move it. */
const MARGIN = 0.75;
/** A part that begins on this grid has the whole image's octaves. */
const GRID = 16;
/** Two known objects may overlap by more than a search allows, as when they pass each other. */
const LEAST_OVERLAP = 0.7;

/** The part of `bounds` that the refiner can come to read. Its octaves cost more than the patches of a large frame. */
function surroundings(places: readonly Rect[], bounds: Rect): Rect | undefined {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { x, y, width, height } of places) {
    left = Math.min(left, x - MARGIN * width);
    top = Math.min(top, y - MARGIN * height);
    right = Math.max(right, x + (1 + MARGIN) * width);
    bottom = Math.max(bottom, y + (1 + MARGIN) * height);
  }
  const [x, y] = [GRID * Math.floor(left / GRID), GRID * Math.floor(top / GRID)];
  const part = clipBox({ x, y, width: Math.ceil(right) - x, height: Math.ceil(bottom) - y }, bounds);
  return part.width > 0 && part.height > 0 ? part : undefined;
}

/** Nothing for a model without a refiner. A patch has its box's shape, so squeezed pixels need no stretching here. */
export function planFollow(parts: DetectorParts, given: GivenOptions): Follow | undefined {
  const { model, objectBox, minHeight = objectBox.height } = parts;
  if (!(model instanceof TwoStageModel)) return undefined;
  const settings = toSearchSettings(parts, given);
  const region = toRegion(given.region);
  const isWanted = heightTest(model, minHeight, settings);
  // The places are guesses: how many agree says nothing, and each that may be an object deserves a second pass.
  const scoring = { ...model.scoring, usualVotes: 0, candidatesPerSecondPass: 1, candidateBoxShare: 0 };
  const overlap = Math.max(settings.overlap, LEAST_OVERLAP);
  const rule = { scoring, overlap, contained: settings.contained, leastScore: settings.threshold };
  return (whole, places) => {
    const part = surroundings(places, region ? partInside(region, whole) : boundsOf(whole));
    if (!part) return undefined;
    const inPart = places.map(({ x, y, width, height }) => ({ x: x - part.x, y: y - part.y, width, height }));
    return amended(model.findObjectsAt(viewOf(whole, part), inPart, rule), (boxes) => {
      for (const box of boxes) [box.x, box.y] = [box.x + part.x, box.y + part.y];
      return boxes.filter(isWanted);
    });
  };
}
