/// <reference types="node" preserve="true" />
import { inspect, isDeepStrictEqual } from 'node:util';
import type { Detection } from '../boxes/types';
import {
  isObject,
  type Rect,
  type RectLike,
  refuseOptions,
  type Size,
  toBoolean,
  toNumber,
  toOptions,
  toSignal,
} from '../core/arguments';
import { signature } from '../core/call-options';
import { outOfRange, wrongType } from '../core/errors';
import { info } from '../core/settings';
import { mapInOrder } from '../core/stream';
import { fromFile } from '../features/hog-files';
import type { ModelFormat, ModelPath, ModelSource } from '../formats';
import type { ImageLike } from '../image/pixels';
import { HOGDescriptor } from '../opencv/hog-descriptor';
import { MODEL } from '../opencv/properties';
import { DETECTION_OPTIONS, type DetectionOptions, type StreamOptions } from './detection-options';
import { readDetectorFile, serializeDetector, writeDetectorFile } from './detector-file';
import type { DetectorParts, PartsOfModel } from './detector-parts';
import { FilterModel } from './filter-model';
import { toObjectBox } from './object-box';
import { planSearch, planStream } from './plan-search';
import { type DetectFileOptions, searchFile } from './search-file';
import { shippedParts } from './shipped-models';
import { TwoStageModel } from './two-stage';

export type { DetectionOptions, StreamOptions } from './detection-options';
/** @internal */
export { DETECTION_OPTIONS } from './detection-options';
export type { DetectFileOptions } from './search-file';

/** @internal */
export const PARTS = Symbol('parts');

export interface DetectorOptions {
  /** Where the object lies in the window, in window pixels. The whole window by default. */
  objectBox?: RectLike;
  /** The least score of a detection, unless a call gives another. 0 by default. */
  threshold?: number;
  /** The height of the smallest object to find, unless a call gives another. By default that of `objectBox`. */
  minHeight?: number;
  /** Whether `detectFile`, `evaluate` and the commands read files with `stretch`, unless a call says otherwise. */
  stretch?: boolean;
}

const OPTION_NAMES = [...DETECTION_OPTIONS, 'signal'] as const;
const SERIALIZE = signature('serialize', ['format']);
const PEOPLE = { objectBox: [12, 16, 40, 96], threshold: 0.5 };

function partsOf(source: unknown): PartsOfModel {
  if (source instanceof FilterModel || source instanceof TwoStageModel) return { model: source };
  if (source instanceof Detector) return source[PARTS];
  if (source instanceof HOGDescriptor) return { model: FilterModel.fromOpenCv(source[MODEL]) };
  throw wrongType('hog', 'a HOGDescriptor (for a model file, call Detector.load)', source);
}

/**
 * Finds objects, with one HOG filter or with a two-stage model. Unlike detectMultiScale it finds small objects and those
 * at the border, keeps lone hits, and gives boxes that fit the object.
 */
export class Detector {
  readonly #parts: Readonly<DetectorParts>;

  /**
   * The package's own two-stage model of people, from 64 pixels tall: faster and more accurate than `people`.
   *
   * @example
   * const people = await Detector.pedestrians().detectAsync(image);
   */
  static pedestrians(): Detector;
  static pedestrians(options?: unknown): Detector {
    refuseOptions('Detector.pedestrians', options, 'give them to detect');
    const { model, ...settings } = shippedParts('pedestrians');
    return new Detector(model, settings);
  }

  /**
   * The package's own two-stage model of faces, from 32 pixels tall. It finds faces, and does not recognise them.
   *
   * @example
   * const faces = await Detector.faces().detectAsync(image, { minHeight: 20 });
   */
  static faces(): Detector;
  static faces(options?: unknown): Detector {
    refuseOptions('Detector.faces', options, 'give them to detect');
    const { model, ...settings } = shippedParts('faces');
    return new Detector(model, settings);
  }

  /**
   * OpenCV's default people detector.
   *
   * @example
   * const people = Detector.people().detect(image, { minHeight: 60 });
   */
  static people(): Detector;
  static people(options?: unknown): Detector {
    refuseOptions('Detector.people', options, 'give them to detect');
    const hog = new HOGDescriptor();
    hog.setSVMDetector(HOGDescriptor.getDefaultPeopleDetector());
    return new Detector(hog, PEOPLE);
  }

  /**
   * Opens what `save` wrote, or a plain OpenCV model.
   *
   * @param path The file's path, or its bytes.
   * @example
   * const pets = Detector.load('pets.json.gz');
   */
  static load(path: ModelSource): Detector;
  static load(path: ModelSource, options?: unknown): Detector {
    refuseOptions(
      'Detector.load',
      options,
      'give them to detect, or to new Detector(new HOGDescriptor(path), options)',
    );
    const { model, ...settings } = readDetectorFile(path);
    return fromFile(() => new Detector(model, settings));
  }

  /**
   * @param hog A descriptor with weights, as it is now: later changes to it do not reach the detector. Or a detector,
   *   whose settings stay unless `options` has others.
   * @param options The defaults of its searches, which `save` stores.
   * @example
   * const strict = new Detector(Detector.pedestrians(), { threshold: 0.8 });
   */
  constructor(hog: HOGDescriptor | Detector, options?: DetectorOptions);
  /** @internal */
  constructor(model: DetectorParts['model'], options?: DetectorOptions);
  constructor(source: unknown, options?: unknown) {
    const given = toOptions('Detector', options, ['objectBox', 'threshold', 'minHeight', 'stretch']);
    const { model, objectBox, threshold, minHeight, stretch } = { ...partsOf(source), ...given };
    const learned = model instanceof TwoStageModel ? model.firstStage.objectBoxes[0] : undefined;
    const box = toObjectBox(objectBox ?? learned, model.winSize);
    if (learned && !isDeepStrictEqual(box, learned)) throw outOfRange('objectBox', "a two-stage model's own", box);
    this.#parts = {
      model,
      objectBox: Object.freeze(box),
      threshold: toNumber('threshold', threshold ?? 0),
      minHeight: minHeight === undefined ? undefined : toNumber('minHeight', minHeight, 1),
      stretch: toBoolean('stretch', stretch ?? false) || undefined,
    };
  }

  get winSize(): Readonly<Size> {
    return this.#parts.model.winSize;
  }

  get objectBox(): Readonly<Rect> {
    return this.#parts.objectBox;
  }

  get threshold(): number {
    return this.#parts.threshold;
  }

  /** The height of the smallest object that is searched for, unless a call gives another. */
  get minHeight(): number {
    return this.#parts.minHeight ?? this.objectBox.height;
  }

  /** Whether it learned from files that were read with `stretch`. Give that to `readImage` too. */
  get stretch(): boolean {
    return this.#parts.stretch ?? false;
  }

  /** The classes of a two-stage model. Other models have none. */
  get labels(): readonly string[] | undefined {
    const { model } = this.#parts;
    return model instanceof TwoStageModel ? model.labels : undefined;
  }

  /** @internal */
  get [PARTS](): Readonly<DetectorParts> {
    return this.#parts;
  }

  /**
   * The objects in the image, best first. It blocks the event loop.
   *
   * @param image Any form of image.
   * @param options What to search for. A `signal` counts only if it is aborted already.
   * @example
   * for (const { x, y, width, height, score, label } of detector.detect(image)) console.log(label, score, x, y, width, height);
   */
  detect(image: ImageLike, options?: DetectionOptions): Detection[] {
    const given = toOptions('detect', options, OPTION_NAMES);
    const signal = toSignal(given.signal);
    if (signal?.aborted) throw signal.reason;
    return planSearch(this.#parts, given)(image).run();
  }

  /**
   * As `detect`, on the package's threads.
   *
   * @param image Any form of image.
   * @param options What to search for, and a `signal` to stop.
   * @example
   * const found = await detector.detectAsync(image, { minHeight: 60, signal: AbortSignal.timeout(1000) });
   */
  async detectAsync(image: ImageLike, options?: DetectionOptions): Promise<Detection[]> {
    const given = toOptions('detectAsync', options, OPTION_NAMES);
    return planSearch(this.#parts, given)(image).runAsync(given.signal);
  }

  /**
   * The objects in an image file, in the upright photo's pixels. For a two-stage model or a fast search, a JPEG is decoded
   * only as large as `minHeight` needs.
   *
   * @param source A path, a `file:` URL, or the file's bytes.
   * @param options Those of `detectAsync` and of `readImage`.
   * @example
   * const found = await detector.detectFile('street.jpg', { minHeight: 300, maxPixels: 50e6 });
   */
  async detectFile(source: string | URL | Uint8Array | ArrayBuffer, options?: DetectFileOptions): Promise<Detection[]> {
    return (await searchFile(this.#parts, source, options)).detections;
  }

  /**
   * Each frame's detections, in order, with a frame in flight for each thread.
   *
   * @param frames Images, or promises of them.
   * @param options What to search for, `motion` for a fixed camera, and a `signal` to stop.
   * @example
   * for await (const found of detector.detectStream(frames)) console.log(found.length);
   */
  async *detectStream(
    frames: Iterable<ImageLike | PromiseLike<ImageLike>> | AsyncIterable<ImageLike>,
    options?: StreamOptions,
  ): AsyncGenerator<Detection[], void, undefined> {
    if (!(isObject(frames) && (Symbol.iterator in frames || Symbol.asyncIterator in frames))) {
      throw wrongType('frames', 'an iterable or async iterable of images', frames);
    }
    const given = toOptions('detectStream', options, [...OPTION_NAMES, 'motion']);
    const work = planStream(this.#parts, given);
    yield* mapInOrder<unknown, Detection[]>(frames, work, () => info().threads, toSignal(given.signal));
  }

  /**
   * Writes a plain HOG model in OpenCV's format, with its settings as keys that cv2 ignores, and any other as JSON.
   *
   * @param path Its ending chooses among OpenCV's formats; with `.gz`, the file is gzipped.
   * @example
   * detector.save('pets.json.gz');
   */
  save(path: ModelPath): void {
    writeDetectorFile(this.#parts, path);
  }

  /**
   * The bytes that `save` would write.
   *
   * @param format A file's ending, without its first dot.
   * @example
   * const copy = Detector.load(detector.serialize('json.gz'));
   */
  serialize(format?: ModelFormat | { format?: ModelFormat }): Buffer;
  serialize(...rest: unknown[]): Buffer {
    return serializeDetector(this.#parts, SERIALIZE.read(rest).format);
  }

  /** @internal Keeps a detector from passing for the options of HOGDescriptor. */
  get [Symbol.toStringTag](): string {
    return 'Detector';
  }

  /** @internal */
  [inspect.custom](_depth: number, options: object): string {
    const { winSize, objectBox, threshold, labels, minHeight } = this;
    return `Detector ${inspect(labels ? { labels, minHeight, threshold } : { winSize, objectBox, threshold }, options)}`;
  }
}
