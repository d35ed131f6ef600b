export { cvtColor } from './color';
export { crop } from './crop';
export { drawDetections } from './draw';
export { type ReadImageOptions, readImage } from './read';
export { type ResizeOptions, resize } from './resize';
export type { ColorSpace, Image, ImageLike, PixelFormat } from './types';
export { writeImage } from './write';
