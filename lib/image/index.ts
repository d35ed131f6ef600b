export type { ColorSpace, Image, ImageLike, PixelFormat } from './pixels';
