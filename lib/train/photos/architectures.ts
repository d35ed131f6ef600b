// The networks that training fits, layer by layer.
import type { Size } from '../../core/arguments';
import { BOX_OFFSETS, CELL, type LayerShape } from '../../detect/network';
import { REFINER_BOX_CODING, type RefinerShape } from '../../detect/refiner';
import type { ScannerShape } from '../../detect/scanner';
import { windowAround } from './layout';

export interface FittedLayer extends LayerShape {
  /** The share of its outputs that each step leaves out. */
  dropout?: number;
}

const square = (side: number): Size => ({ width: side, height: side });
const SAME_SIZE = { kernel: square(3), stride: 1, padding: 1 };

/** The extents of the objects that a scanner finds on a level: an octave, and some overlap with the next. */
export const LEVEL_EXTENTS = { least: 22, most: 55 };

/** With these channels a place costs 50,000 multiply-adds. More pay only in a long training. */
const SCANNER_CHANNELS = { first: 32, fine: 32, coarse: 64 };

/** Each place sees 130 pixels across. */
export function scannerShape(
  objectSize: Size,
  classes: number,
  { first, fine, coarse } = SCANNER_CHANNELS,
): ScannerShape<FittedLayer> {
  const layers = [
    { kernel: square(4), stride: 2, outputs: first },
    { ...SAME_SIZE, outputs: fine },
    { ...SAME_SIZE, stride: 2, outputs: coarse },
    { ...SAME_SIZE, outputs: coarse },
    { ...SAME_SIZE, outputs: coarse, shortcut: 2 },
    { kernel: square(1), stride: 1, outputs: fine, shortcut: 1, upsamples: true },
    { ...SAME_SIZE, outputs: fine },
    { kernel: square(1), stride: 1, outputs: BOX_OFFSETS + classes },
  ];
  const anchorSide = Math.round(Math.sqrt(LEVEL_EXTENTS.least * LEVEL_EXTENTS.most));
  return { objectSize, anchorSide, boxCoding: { shiftUnit: 0.25, sizeUnit: 0.4, longest: 8 }, layers };
}

/** About 0.6 million multiply-adds a patch. */
export function refinerShape(objectSize: Size, classes: number): RefinerShape<FittedLayer> {
  const patchSize = windowAround(objectSize);
  // What the two convolutions leave of a side, which has six cells or more.
  const left = (pixels: number): number => pixels / CELL / 2 - 2;
  const layers = [
    { kernel: square(4), stride: 2, outputs: 48 },
    { kernel: square(2), stride: 1, outputs: 64, dropout: 0.1 },
    { kernel: { width: left(patchSize.width), height: left(patchSize.height) }, stride: 1, outputs: 96 },
    { kernel: square(1), stride: 1, outputs: BOX_OFFSETS + classes },
  ];
  return { patchSize, objectSize, boxCoding: REFINER_BOX_CODING, layers };
}
