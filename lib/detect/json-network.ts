// The networks in a two-stage model's JSON file.
import { toBoolean, toInteger, toNumber, toSize } from '../core/arguments';
import { outOfRange, wrongType } from '../core/errors';
import { MAX_MODEL_WEIGHTS } from '../core/limits';
import { toDetector } from '../features/hog-model';
import { type Fields, floatList, readList, toFields } from './json-fields';
import { BOX_OFFSETS, type BoxCoding, type Layer } from './network';

const MAX_LAYERS = 16;

/** In the URL alphabet, since in a long string older releases take `//` for a comment, and never get to the version. */
const base64Of = ({ buffer, byteOffset, length }: Int8Array): string =>
  Buffer.from(buffer, byteOffset, length).toString('base64url');

/** @param inBase64 Its weights then take less than half the room of a list, and far less time to read. */
export function fieldsOfLayer(layer: Layer, inBase64: boolean): Fields {
  const { kernel, stride, outputs, padding, shortcut, upsamples, scales, biases, shortcutScales, weights } = layer;
  return {
    ...{ kernel, stride, outputs, padding, shortcut, upsamples },
    scales: floatList(scales),
    biases: floatList(biases),
    shortcutScales: shortcutScales && floatList(shortcutScales),
    weights: inBase64 ? base64Of(weights) : [...weights],
  };
}

function readBase64(name: string, text: string): Int8Array {
  const bytes = new Int8Array(Buffer.from(text, 'base64url'));
  // Node's decoder skips what it does not know.
  if (base64Of(bytes) === text) return bytes;
  throw outOfRange(name, 'base64url without padding', text);
}

function readBytes(name: string, value: unknown): Int8Array {
  if (typeof value === 'string') return readBase64(name, value);
  if (!Array.isArray(value)) throw wrongType(name, 'a list of integers, or base64url', value);
  const bytes = new Int8Array(value.length);
  for (let at = 0; at < bytes.length; at++) {
    if (typeof value[at] === 'number') bytes[at] = value[at];
    if (bytes[at] !== value[at]) throw outOfRange(`${name}[${at}]`, 'an integer from -128 to 127', value[at]);
  }
  return bytes;
}

function readLayer(name: string, value: unknown): Layer {
  const stored = toFields(name, value);
  return {
    kernel: toSize(`${name}.kernel`, stored.kernel),
    stride: toInteger(`${name}.stride`, stored.stride, 1, 64),
    outputs: toInteger(`${name}.outputs`, stored.outputs, 1),
    scales: toDetector(`${name}.scales`, stored.scales),
    biases: toDetector(`${name}.biases`, stored.biases),
    weights: readBytes(`${name}.weights`, stored.weights),
    ...('padding' in stored && { padding: toInteger(`${name}.padding`, stored.padding, 0, 64) }),
    ...('upsamples' in stored && { upsamples: toBoolean(`${name}.upsamples`, stored.upsamples) }),
    ...('shortcut' in stored && {
      shortcut: toInteger(`${name}.shortcut`, stored.shortcut, 0, MAX_LAYERS),
      shortcutScales: toDetector(`${name}.shortcutScales`, stored.shortcutScales),
    }),
  };
}

export function readLayers(name: string, value: unknown, classes: number): Layer[] {
  const layers = readList(name, value, MAX_LAYERS, readLayer);
  const count = layers.reduce((sum, { weights }) => sum + weights.length, 0);
  if (count > MAX_MODEL_WEIGHTS) throw outOfRange(`the number of weights in ${name}`, 'at most 2^23', count);
  const { outputs } = layers[layers.length - 1];
  if (outputs === BOX_OFFSETS + classes) return layers;
  throw outOfRange(`${name}[${layers.length - 1}].outputs`, `${BOX_OFFSETS + classes} for these labels`, outputs);
}

export function readBoxCoding(name: string, value: unknown): BoxCoding {
  const { shiftUnit, sizeUnit, longest } = toFields(name, value);
  return {
    shiftUnit: toNumber(`${name}.shiftUnit`, shiftUnit),
    sizeUnit: toNumber(`${name}.sizeUnit`, sizeUnit),
    longest: toNumber(`${name}.longest`, longest),
  };
}
