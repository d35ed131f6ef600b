import { toNumber, toOptions } from '../../arguments';
import type { HogModel } from '../hog-model';
import { toHogModel } from '../hog-reader';
import { describeObject, findObject, isHog, isSvm, kindOf } from '../identify';
import type { ModelText } from '../model-text';
import { type ModelSource, readModelText } from '../source';
import { type Decision, toDetector } from './decision';
import { readLiblinear } from './liblinear';
import { readOpenCvSvm } from './opencv-svm';
import { readLibsvm, readSvmlight } from './support-vectors';
import { readWeightList } from './weight-list';

export interface LinearModelOptions {
  /** The label of the class to detect; by default the larger of two. In a file without labels, -1 negates the scores. */
  positiveLabel?: number;
}

/** `hog` is there if the file has the HOG parameters too. */
export function parseAnyModel(
  file: ModelText,
  positiveLabel?: number,
  objname?: string,
): Decision & { hog?: HogModel } {
  const kind = kindOf(file);
  if (kind === 'libsvm') return readLibsvm(file);
  if (kind === 'liblinear') return readLiblinear(file, positiveLabel);
  if (kind === 'svmlight') return readSvmlight(file);
  if (kind === 'list') return { weights: readWeightList(file) };
  const object = findObject(file, kind, objname);
  if (isSvm(object)) return readOpenCvSvm(file, object);
  if (!isHog(object)) throw file.invalid(`not a linear model, but ${describeObject(object)}`);
  const hog = toHogModel(object);
  return { weights: new Float64Array(hog.svmDetector), hog };
}

/**
 * The values for `setSVMDetector`, from an OpenCV SVM or HOG file, a LIBLINEAR, LIBSVM or SVMlight model, or a plain
 * list of numbers. The format is told from the content. The object's class scores positive.
 */
export function readLinearModel(source: ModelSource, options?: LinearModelOptions): Float32Array {
  const { positiveLabel } = toOptions('readLinearModel', options, ['positiveLabel']);
  const label = positiveLabel === undefined ? undefined : toNumber('positiveLabel', positiveLabel);
  const file = readModelText(source);
  return toDetector(file, parseAnyModel(file, label), label);
}
