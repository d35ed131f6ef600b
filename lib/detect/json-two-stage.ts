// The part of a JSON file that holds a two-stage model; docs/models.md describes it. Version 3 states the constants that
// version 2 implies, and may hold a scanner.
import { isDeepStrictEqual } from 'node:util';
import { toInteger, toNumber, toRect, toSize } from '../core/arguments';
import { outOfRange, wrongType } from '../core/errors';
import { isPlainHog } from '../features/feature-spec';
import { FilterModel } from './filter-model';
import { FILTER_THINNING, FilterStage } from './filter-stage';
import { type CandidateRule, type FirstStage, MAX_CANDIDATES } from './first-stage';
import { type Fields, fieldsOfFilter, fieldsOfSpec, readFilter, readList, readSpec, toFields } from './json-fields';
import { fieldsOfLayer, readBoxCoding, readLayers } from './json-network';
import { toObjectBox } from './object-box';
import { REFINER_BOX_CODING, Refiner } from './refiner';
import { Scanner } from './scanner';
import { FILTER_SCORING, type Scoring, TwoStageModel } from './two-stage';

export type TwoStageVersion = 2 | 3;

const MAX_FILTERS = 32;
const MAX_OBJECT_SIDE = 1024;
export const MAX_LABELS = 1024;

const IMPLIED_RULE = { ...FILTER_THINNING, perObject: 0 };

export function lowestVersionOf({
  firstStage,
  candidates,
  scoring,
  refiner,
  contained,
}: TwoStageModel): TwoStageVersion {
  const fitsVersion2 =
    firstStage instanceof FilterStage &&
    firstStage.widening === 1 &&
    contained !== undefined &&
    isDeepStrictEqual(candidates, { ...candidates, ...IMPLIED_RULE }) &&
    isDeepStrictEqual(scoring, FILTER_SCORING) &&
    isDeepStrictEqual(refiner.network.boxCoding, REFINER_BOX_CODING) &&
    refiner.network.layers.every(({ padding, shortcut }) => !padding && shortcut === undefined);
  return fitsVersion2 ? 2 : 3;
}

function fieldsOfFirstStage(stage: FirstStage): Fields {
  if (stage instanceof Scanner) {
    const { objectSize, anchorSide, boxCoding, layers } = stage.network;
    return { scanner: { objectSize, anchorSide, boxCoding, layers: layers.map((own) => fieldsOfLayer(own, true)) } };
  }
  const { model, objectBoxes, widening } = stage as FilterStage;
  return {
    features: fieldsOfSpec(model.spec),
    widening,
    filters: model.filters.map((filter, index) => ({ objectBox: objectBoxes[index], ...fieldsOfFilter(filter) })),
  };
}

/** Fields that the version lacks are undefined. */
export function fieldsOfTwoStage(model: TwoStageModel, version: TwoStageVersion, settings: Fields): Fields {
  const { features, filters, widening, scanner } = fieldsOfFirstStage(model.firstStage);
  const { least, perMegapixel, threshold, strong, perObject, hitsPerCandidate, candidateOverlap } = model.candidates;
  const { patchSize, objectSize, boxCoding, layers } = model.refiner.network;
  const stated = (fields: Fields): Fields => (version === 3 ? fields : {});
  return {
    features,
    ...settings,
    labels: model.labels,
    scale: model.firstStage.scale,
    overlap: model.overlap,
    contained: model.contained ?? null,
    candidates: {
      least,
      perMegapixel,
      threshold,
      strong,
      ...stated({ perObject, hitsPerCandidate, candidateOverlap }),
    },
    ...stated({ scoring: model.scoring, widening }),
    filters,
    scanner,
    refiner: {
      patchSize,
      objectSize,
      ...stated({ boxCoding }),
      layers: layers.map((layer) => fieldsOfLayer(layer, version === 3)),
    },
  };
}

function readLabel(name: string, value: unknown): string {
  if (typeof value === 'string') return value;
  throw wrongType(name, 'a string', value);
}

function readFilterStage(stored: Fields, scale: number, version: TwoStageVersion): FilterStage {
  const spec = readSpec(stored.features);
  if (!isPlainHog(spec)) throw outOfRange('features', 'plain HOG in a two-stage model', stored.features);
  const filters = readList('filters', stored.filters, MAX_FILTERS, (name, entry) => {
    const fields = toFields(name, entry);
    const box = toRect(`${name}.objectBox`, fields.objectBox);
    return { ...readFilter(fields, spec, `${name}.`), box: toObjectBox(box, spec.hog.winSize, `${name}.objectBox`) };
  });
  const objectBoxes = filters.map(({ box }) => box);
  return new FilterStage(
    new FilterModel(spec, filters),
    objectBoxes,
    scale,
    version === 2 ? 1 : toNumber('widening', stored.widening),
  );
}

function readScanner(value: unknown, scale: number, classes: number): Scanner {
  const stored = toFields('scanner', value);
  const size = toFields('scanner.objectSize', stored.objectSize);
  const side = (key: string): number => toInteger(`scanner.objectSize.${key}`, size[key], 1, MAX_OBJECT_SIDE);
  const network = {
    objectSize: { width: side('width'), height: side('height') },
    anchorSide: toNumber('scanner.anchorSide', stored.anchorSide),
    boxCoding: readBoxCoding('scanner.boxCoding', stored.boxCoding),
    layers: readLayers('scanner.layers', stored.layers, classes),
  };
  return new Scanner(network, scale);
}

function readRefiner(value: unknown, classes: number, version: TwoStageVersion): Refiner {
  const stored = toFields('refiner', value);
  const layers = readLayers('refiner.layers', stored.layers, classes);
  const [patchSize, objectSize] = ['patchSize', 'objectSize'].map((key) => toSize(`refiner.${key}`, stored[key]));
  const boxCoding = version === 2 ? REFINER_BOX_CODING : readBoxCoding('refiner.boxCoding', stored.boxCoding);
  return new Refiner({ patchSize, objectSize, boxCoding, layers });
}

function readCandidateRule(value: unknown, version: TwoStageVersion): CandidateRule {
  const stored: Fields = { ...toFields('candidates', value), ...(version === 2 && IMPLIED_RULE) };
  return {
    least: toInteger('candidates.least', stored.least, 1, MAX_CANDIDATES),
    perMegapixel: toNumber('candidates.perMegapixel', stored.perMegapixel, 0),
    threshold: toNumber('candidates.threshold', stored.threshold),
    strong: toNumber('candidates.strong', stored.strong),
    perObject: toInteger('candidates.perObject', stored.perObject, 0, 64),
    hitsPerCandidate: toInteger('candidates.hitsPerCandidate', stored.hitsPerCandidate, 1, 64),
    candidateOverlap: toNumber('candidates.candidateOverlap', stored.candidateOverlap, 0, 1),
  };
}

function readScoring(value: unknown): Scoring {
  const stored = toFields('scoring', value);
  const number = (key: keyof Scoring, least: number, most: number): number =>
    toNumber(`scoring.${key}`, stored[key], least, most);
  return {
    hopelessLogit: number('hopelessLogit', -100, 100),
    likelyLogit: number('likelyLogit', -100, 100),
    candidatesPerSecondPass: toInteger('scoring.candidatesPerSecondPass', stored.candidatesPerSecondPass, 1, 1024),
    voterOverlap: number('voterOverlap', 0, 1),
    usualVotes: number('usualVotes', 0, 1000),
    densityPower: number('densityPower', 0, 4),
    priorShare: number('priorShare', 0, 1),
    candidateBoxShare: number('candidateBoxShare', 0, 1),
  };
}

export function readTwoStage(stored: Fields, version: TwoStageVersion): TwoStageModel {
  const labels = readList('labels', stored.labels, MAX_LABELS, readLabel);
  if (new Set(labels).size < labels.length) throw outOfRange('labels', 'all different', labels);
  const scale = toNumber('scale', stored.scale, 1);
  const hasScanner = version === 3 && 'scanner' in stored;
  return new TwoStageModel({
    labels,
    firstStage: hasScanner
      ? readScanner(stored.scanner, scale, labels.length)
      : readFilterStage(stored, scale, version),
    refiner: readRefiner(stored.refiner, labels.length, version),
    candidates: readCandidateRule(stored.candidates, version),
    scoring: version === 2 ? FILTER_SCORING : readScoring(stored.scoring),
    overlap: toNumber('overlap', stored.overlap, 0, 1),
    contained: version === 3 && stored.contained === null ? undefined : toNumber('contained', stored.contained, 0, 1),
  });
}
