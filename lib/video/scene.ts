// From one camera's frames to its objects: a whole search of every fifth frame, and between those the refiner alone, at
// the places where the known objects should be. In the other frames, objects move on as their filters predict.
import { boundsOf, clipBox } from '../boxes/overlap';
import type { Detection } from '../boxes/types';
import type { Rect, Size } from '../core/arguments';
import type { Operation } from '../core/operation';
import { type GivenOptions, toSearchSettings } from '../detect/detection-options';
import type { DetectorParts } from '../detect/detector-parts';
import { type Follow, planFollow } from '../detect/follow';
import { planSearch } from '../detect/plan-search';
import { rescaled, toRegion } from '../detect/region';
import { TwoStageModel } from '../detect/two-stage';
import { toAddonPixels } from '../image/pixels';
import { TIME_TOLERANCE } from '../track/time';
import type { Track } from '../track/track';
import { TrackSet } from '../track/track-set';
import type { Tracked } from '../track/tracker';

export interface SceneRules {
  parts: DetectorParts;
  /** In the first frame's pixels. */
  options: GivenOptions;
  follows: boolean;
  memory: number;
  /** Takes a box in the first frame's pixels. */
  isIgnored: (box: Rect) => boolean;
}

type Look = 'search' | 'follow';

/** In a crowd, more searches find more, where more following does not. */
const FRAMES_PER_SEARCH = 5;
const SEARCH_SECONDS = { least: 0.2, most: 0.5 };
/** For this share of the time between searches, the filter's prediction is as good as the refiner's box. */
const FOLLOW_SHARE = 0.4;
/** Until then a new object's speed is unknown, and it is followed in every frame. */
const YOUTH_SECONDS = 0.15;
/** An object that was hidden for longer is left to the searches. */
const LONGEST_FOLLOWED_LOSS = 1;
/** An object that is less sure, or was missed, is also looked for this many widths to either side. */
const SURE_SCORE = 0.9;
const SIDE_STEP = 0.3;
/** Something in the background gets a try in every search, so a start needs so many times the odds that a photo does. */
const START_ODDS = 2.25;
/** What still continues a track: a share of a probability's threshold, and a step below an SVM's. */
const [WEAK_SHARE, WEAK_STEP] = [0.25, 0.5];

function scoresOf({ parts, options }: SceneRules): { weak: number; strong: number; start: number } {
  const strong = toSearchSettings(parts, options).threshold;
  if (!(parts.model instanceof TwoStageModel)) return { weak: strong - WEAK_STEP, strong, start: strong };
  const raised = (START_ODDS * strong) / (1 + (START_ODDS - 1) * strong);
  return { weak: strong * WEAK_SHARE, strong, start: options.threshold === undefined && strong > 0 ? raised : strong };
}

/** A search may find what is far smaller than the caller asked for. In a photo that is a bonus, but it spoils a count. */
function leastHeightOf({ parts, options }: SceneRules): number {
  if (options.minHeight === undefined || !(parts.model instanceof TwoStageModel)) return 0;
  return toSearchSettings(parts, options).minHeight / parts.model.firstStage.heightTolerance;
}

function placesOf({ filter: { box }, misses, last }: Track): Rect[] {
  if (misses === 0 && last.box.score >= SURE_SCORE) return [box];
  return [0, -SIDE_STEP, SIDE_STEP].map((step) => ({ ...box, x: box.x + step * box.width }));
}

const isYoung = ({ misses, seenAt, bornAt }: Track): boolean => misses === 0 && seenAt - bornAt < YOUTH_SECONDS;

function objectOf({ id, filter, last, misses }: Track, sinceLook: number, frame: Size): Tracked {
  const { x, y, width, height } = clipBox(rescaled(filter.boxAfter(sinceLook), frame, frame), boundsOf(frame));
  const { score, label } = last.box;
  const object: Tracked = { id: id as number, x, y, width, height, score };
  if (label !== undefined) object.label = label;
  if (misses > 0) object.predicted = true;
  return object;
}

export class Scene {
  searches = 0;
  /** That of the first frame. */
  firstSize: Size | undefined;
  readonly #scores: ReturnType<typeof scoresOf>;
  readonly #leastHeight: number;
  readonly #tracks: TrackSet;
  #size: Size | undefined;
  #time: number | undefined;
  #search!: (image: unknown) => Operation<Detection[]>;
  #follow: Follow | undefined;
  #searchedAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly rules: SceneRules) {
    this.#scores = scoresOf(rules);
    this.#leastHeight = leastHeightOf(rules);
    this.#tracks = new TrackSet({ threshold: this.#scores.strong, memory: rules.memory });
    this.#plan(rules.options);
  }

  #plan(options: GivenOptions): void {
    const { parts, follows } = this.rules;
    const withWeakBoxes = { ...options, threshold: this.#scores.weak };
    this.#search = planSearch(parts, withWeakBoxes);
    this.#follow = follows ? planFollow(parts, withWeakBoxes) : undefined;
  }

  /** A camera that changes its resolution still shows the same scene. */
  #resize(size: Size, first: Size): void {
    const { parts, options } = this.rules;
    const { minHeight, maxHeight } = toSearchSettings(parts, options);
    const region = toRegion(options.region);
    const factor = size.height / first.height;
    const least = options.minHeight === undefined ? minHeight : Math.max(minHeight * factor, 1);
    this.#plan({
      ...options,
      minHeight: least,
      maxHeight: Math.max(maxHeight * factor, least),
      region: region && rescaled(region, first, size, Math.floor, Math.ceil),
    });
    const before = this.#size as Size;
    for (const { filter } of this.#tracks.tracks)
      filter.rescale(size.width / before.width, size.height / before.height);
    this.#searchedAt = Number.NEGATIVE_INFINITY;
  }

  inFirstPixels<Box extends Rect>(box: Box): Box {
    const [size, first] = [this.#size as Size, this.firstSize as Size];
    return size.width === first.width && size.height === first.height ? box : { ...box, ...rescaled(box, size, first) };
  }

  /** Call it for each frame in turn. It tells how that frame is to be looked at, if at all. */
  advance({ width, height }: Size, time: number): Look | undefined {
    if (width !== this.#size?.width || height !== this.#size.height) {
      const size = { width, height };
      if (this.firstSize) this.#resize(size, this.firstSize);
      this.firstSize ??= size;
      this.#size = size;
    }
    const step = time - (this.#time ?? time);
    this.#time = time;
    const interval = Math.min(Math.max(FRAMES_PER_SEARCH * step, SEARCH_SECONDS.least), SEARCH_SECONDS.most);
    if (!this.#follow || time + step - this.#searchedAt > interval + TIME_TOLERANCE) return 'search';
    const isDue = time - (this.#tracks.time as number) >= FOLLOW_SHARE * interval - TIME_TOLERANCE;
    return isDue || this.#tracks.tracks.some(isYoung) ? 'follow' : undefined;
  }

  async look(look: Look, frame: unknown, signal: AbortSignal): Promise<void> {
    const time = this.#time as number;
    const pixels = toAddonPixels(frame, 'frame');
    this.#tracks.advance(time);
    if (look === 'search') {
      this.#searchedAt = time;
      this.searches++;
      this.#tracks.observe(await this.#search(frame).runAsync(signal), pixels, this.#mayStart);
      return;
    }
    const places = this.#tracks.tracks.filter(({ seenAt }) => time - seenAt <= LONGEST_FOLLOWED_LOSS).flatMap(placesOf);
    this.#tracks.observe((await this.#follow?.(pixels, places)?.runAsync(signal)) ?? [], pixels, () => false);
  }

  readonly #mayStart = (found: Detection): boolean => {
    const box = this.inFirstPixels(found);
    return box.score >= this.#scores.start && box.height >= this.#leastHeight && !this.rules.isIgnored(box);
  };

  /** Those of the current frame. */
  objects(): Tracked[] {
    const sinceLook = (this.#time as number) - (this.#tracks.time as number);
    const objects: Tracked[] = [];
    for (const track of this.#tracks.shown()) {
      const object = objectOf(track, sinceLook, this.#size as Size);
      if (object.width > 0 && object.height > 0) objects.push(object);
    }
    return objects;
  }
}
