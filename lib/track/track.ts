// One object's life, and how well a box would continue it.
import { intersectionOverUnion } from '../boxes/overlap';
import type { Detection } from '../boxes/types';
import type { Pixels } from '../image/types';
import { type Appearance, appearanceOf, blendInto, colorDistance } from './appearance';
import { BoxFilter } from './kalman';

/** A detection in the current frame. */
export class Sighting {
  /** Only if there is an image. */
  readonly appearance: Appearance | undefined;
  /** Whether another object covers so much of it that its colours are not its own. */
  isCovered = false;

  /**
   * @param box Checked, and with an area.
   * @param index Its place among the frame's detections.
   */
  constructor(
    readonly box: Detection,
    readonly index: number,
    readonly isStrong: boolean,
    image: Pixels | undefined,
  ) {
    this.appearance = image && appearanceOf(image, box);
  }
}

// A pairing's gain is in log-odds. These were tuned together, on people and vehicles, at 2 to 25 frames a second.
const PERFECT_GAIN = 13;
const WEAK_BOX_COST = 3.5;
const UNCONFIRMED_COST = 4;
const COST_PER_SECOND_LOST = 1.8;
/** Colours this far apart speak neither for a pairing nor against it. */
const NEUTRAL_COLOR_DISTANCE = 0.2;
const GAIN_PER_COLOR_DISTANCE = 25;
const MOST_COLOR_COST = 9;
/** The time constant with which a track takes on new colours. */
const COLOR_SECONDS = 1;
const WEAK_BOX_DOUBT = 2;
const SAME_PLACE_OVERLAP = 0.3;
/** The least that a pairing is worth when only overlap speaks for it, so that any likely one comes first. */
const LAST_RESORT = 0.01;

export class Track {
  /** Given once the track is confirmed. */
  id: number | undefined;
  readonly filter: BoxFilter;
  readonly bornAt: number;
  seenAt: number;
  strongAt: number;
  last: Sighting;
  /** Frames since `last`. */
  misses = 0;
  #appearance: Appearance | undefined;
  #appearances = 0;

  constructor(first: Sighting, time: number) {
    this.filter = new BoxFilter(first.box);
    this.bornAt = this.seenAt = this.strongAt = time;
    this.last = first;
    this.#learnColors(first, 0);
  }

  #learnColors({ appearance, isCovered }: Sighting, seconds: number): void {
    if (!appearance || (isCovered && this.#appearance)) return;
    const share = Math.max(1 / ++this.#appearances, 1 - Math.exp(-seconds / COLOR_SECONDS));
    if (this.#appearance) blendInto(this.#appearance, appearance, share);
    else this.#appearance = appearance.slice();
  }

  /** The log-odds that the sighting is this object. `lostFor` is how long frames have passed without it. */
  gainOf({ box, isStrong, appearance }: Sighting, lostFor: number): number {
    let gain =
      PERFECT_GAIN - this.filter.surprise(box) - (isStrong ? 0 : WEAK_BOX_COST) - COST_PER_SECOND_LOST * lostFor;
    if (appearance && this.#appearance && gain > -GAIN_PER_COLOR_DISTANCE * NEUTRAL_COLOR_DISTANCE) {
      const likeness = GAIN_PER_COLOR_DISTANCE * (NEUTRAL_COLOR_DISTANCE - colorDistance(this.#appearance, appearance));
      gain += Math.max(likeness, -MOST_COLOR_COST);
    }
    // A confirmed track has the first claim.
    if (this.id === undefined) gain = Math.max(gain - UNCONFIRMED_COST, LAST_RESORT * gain);
    // No motion or change of light is so odd that an object should lose its identity in plain sight.
    if (gain <= 0 && isStrong && this.misses === 0) {
      const overlap = intersectionOverUnion(this.last.box, box);
      if (overlap >= SAME_PLACE_OVERLAP) return LAST_RESORT * overlap;
    }
    return gain;
  }

  /** `seconds` have passed since the frame before. */
  see(sighting: Sighting, time: number, seconds: number): void {
    this.filter.correct(sighting.box, sighting.isStrong ? 1 : WEAK_BOX_DOUBT);
    this.#learnColors(sighting, seconds);
    this.last = sighting;
    this.misses = 0;
    this.seenAt = time;
    if (sighting.isStrong) this.strongAt = time;
  }
}
