export type { Abortable, Point, PointLike, Rect, RectLike, Size, SizeLike } from './arguments';
export type { ErrorCode, HogError } from './errors';
export { Heatmap, type HeatmapOptions } from './heatmap';
export * from './image';
export type { ModelFormat, ModelSource } from './models';
export { type LinearModelOptions, readLinearModel } from './models/linear';
export { configure, type Info, info, type Settings } from './settings';
