// Turns every accepted form of an image into one checked shape.
import { types } from 'node:util';
import { isObject } from '../arguments';
import { hogError, outOfRange, wrongType } from '../errors';
import { checkImageSize } from '../limits';

export type ColorSpace = 'gray' | 'HSV' | 'HLS' | 'Lab' | 'Luv' | 'YCrCb' | 'YUV';
export type PixelFormat = 'rgb' | 'bgr' | 'rgba' | 'bgra' | ColorSpace;

export type Bytes = Uint8Array | Uint8ClampedArray;
export type Samples = Bytes | Uint16Array | Float32Array | Float64Array;

export interface Image<Data extends Samples = Bytes> {
  data: Data;
  width: number;
  height: number;
  format?: PixelFormat;
  /** Without `format`: gray, rgb or rgba. With neither, the length of `data` tells. */
  channels?: 1 | 3 | 4;
  /** Bytes from row to row. */
  stride?: number;
}

/** Whatever a function that takes an image accepts. */
export type ImageLike<Data extends Samples = Bytes> = Image<Data>;

/** A checked image, as the addon takes it. */
export interface Pixels<Data extends Samples = Bytes> extends Required<Image<Data>> {
  redFirst: boolean;
}

const CHANNELS = new Map<unknown, 1 | 3 | 4>([
  ['gray', 1],
  ['rgba', 4],
  ['bgra', 4],
  ...['rgb', 'bgr', 'HSV', 'HLS', 'Lab', 'Luv', 'YCrCb', 'YUV'].map((format) => [format, 3] as const),
]);
const DEFAULT_FORMATS = new Map<unknown, PixelFormat>([
  [1, 'gray'],
  [3, 'rgb'],
  [4, 'rgba'],
]);
const CODE = 'ERR_HOG_INVALID_IMAGE';

function isBytes(data: unknown): data is Bytes {
  return types.isUint8Array(data) || types.isUint8ClampedArray(data);
}

function toSide(name: string, value: unknown): number {
  if (Number.isInteger(value) && (value as number) >= 1) return value as number;
  throw (typeof value === 'number' ? outOfRange : wrongType)(name, 'an integer of at least 1', value, CODE);
}

/** An image with 8-bit, 16-bit or float samples. */
export function toAnyPixels(image: unknown, name = 'image'): Pixels<Samples> {
  if (!isObject(image)) throw wrongType(name, '{ data, width, height }', image, CODE);
  const { data } = image;
  if (!(isBytes(data) || types.isUint16Array(data) || types.isFloat32Array(data) || types.isFloat64Array(data))) {
    throw wrongType(`${name}.data`, 'a typed array', data, CODE);
  }
  const width = toSide(`${name}.width`, image.width);
  const height = toSide(`${name}.height`, image.height);
  checkImageSize(name, width, height);
  const format = (image.format ?? DEFAULT_FORMATS.get(image.channels ?? data.length / (width * height))) as PixelFormat;
  const channels = CHANNELS.get(format);
  if (channels === undefined) throw hogError(CODE, `${name} needs a format, or 1, 3 or 4 channels`, RangeError);
  const rowBytes = width * channels * data.BYTES_PER_ELEMENT;
  const stride = toSide(`${name}.stride`, image.stride ?? rowBytes);
  const needed = stride * (height - 1) + rowBytes;
  if (data.byteLength < needed) throw outOfRange(`${name}.data`, `at least ${needed} bytes`, data.byteLength, CODE);
  return { data, width, height, format, channels, stride, redFirst: format === 'rgb' || format === 'rgba' };
}

/** An image with 8-bit samples. */
export function toPixels(image: unknown, name = 'image'): Pixels {
  const pixels = toAnyPixels(image, name);
  if (!isBytes(pixels.data)) throw wrongType(`${name}.data`, 'a Uint8Array or Uint8ClampedArray', pixels.data, CODE);
  return pixels as Pixels;
}
