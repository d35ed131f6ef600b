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

/** What sharp's `raw().toBuffer({ resolveWithObject: true })` gives. */
interface SharpResult {
  data: Uint8Array;
  info: { width: number; height: number; channels: number };
}

/** Its fields spread out, as in `{ data, ...info }`. sharp also counts two channels, for gray with alpha. */
type SharpFields = { data: Uint8Array; width: number; height: number; channels: 1 | 2 | 3 | 4 } & (
  | { format?: undefined }
  | { format: string; size: number }
);

interface Canvas {
  width: number;
  height: number;
  getContext(kind: '2d'): unknown;
}

interface OpenCv4NodeMat {
  rows: number;
  cols: number;
  getData(): Uint8Array;
}

interface OpenCvJsMat {
  rows: number;
  cols: number;
  channels(): number;
}

/** Whatever a function that takes an image accepts. `ImageData` is an `Image`. */
export type ImageLike<Data extends Samples = Bytes> =
  Image<Data> | SharpResult | SharpFields | Canvas | OpenCv4NodeMat | OpenCvJsMat;

/** A checked image, as the addon takes it. */
export interface Pixels<Data extends Samples = Bytes> extends Required<Image<Data>> {
  redFirst: boolean;
}
