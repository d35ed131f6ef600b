export type { Abortable, Point, PointLike, Rect, RectLike, Size, SizeLike } from './arguments';
export { type DetectionOptions, Detector, type DetectorOptions } from './detector';
export { drawHOG } from './dialects/draw-hog';
export type { ErrorCode, HOGError } from './errors';
export { Heatmap, type HeatmapOptions } from './heatmap';
export { groupRectangles, nms } from './hog/boxes';
export type { HOGOptions } from './hog/parameters';
export type {
  ComputeBatchOptions,
  ComputeGradientOptions,
  ComputeOptions,
  Descriptors,
  Detection,
  DetectionROI,
  DetectMultiScaleOptions,
  DetectMultiScaleResult,
  DetectMultiScaleROIOptions,
  DetectOptions,
  DetectResult,
  DetectROIOptions,
  DetectROIResult,
  GetDescriptorsOptions,
  GradientResult,
  GroupResult,
} from './hog/types';
export { HOGDescriptor } from './hog-descriptor';
export * from './image';
export { type LinearModelOptions, readLinearModel } from './linear-model';
export type { ModelFormat, ModelPath, ModelSource } from './models';
export { configure, type Info, info, type Settings } from './settings';
