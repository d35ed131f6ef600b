export type { Abortable, Point, PointLike, Rect, RectLike, Size, SizeLike } from './arguments';
export type { ErrorCode, HogError } from './errors';
export * from './image';
export { configure, type Info, info, type Settings } from './settings';
