export { crop } from './crop';
export { drawDetections } from './draw';
export { type ReadImageOptions, readImage } from './read';
export type { ColorSpace, Image, ImageLike, PixelFormat } from './types';
export { writeImage } from './write';
