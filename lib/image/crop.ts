import { type RectLike, toRect } from '../arguments';
import { outOfRange } from '../errors';
import { toAnyPixels } from './pixels';
import type { Bytes, Image, ImageLike, Samples } from './types';

/** A view of `rect` that shares the image's memory. Every function treats it as a whole image. */
export function crop<Data extends Samples = Bytes>(image: ImageLike<Data>, rect: RectLike): Required<Image<Data>> {
  const { data, format, channels, stride, ...whole } = toAnyPixels(image);
  const { x, y, width, height } = toRect('rect', rect, 1);
  if (x < 0 || y < 0 || x + width > whole.width || y + height > whole.height) {
    throw outOfRange('rect', `inside the ${whole.width}x${whole.height} image`, { x, y, width, height });
  }
  const step = stride / data.BYTES_PER_ELEMENT;
  const start = y * step + x * channels;
  const view = data.subarray(start, start + (height - 1) * step + width * channels);
  return { data: view as Data, width, height, format, channels, stride };
}
