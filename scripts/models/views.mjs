// A photo as another camera might have seen it: smaller, turned, and from above.
import { resize } from 'simdhog';
import { internal } from '../internal.mjs';

const { boundsOf } = internal('boxes/overlap');
const { readShrunk } = internal('image/read');

export const logBetween = (random, [low, high]) => low * (high / low) ** random.between(0, 1);
export const middleOf = ({ x, y, width, height }) => ({ x: x + width / 2, y: y + height / 2 });

/** The whole pixels of a box that lie in the frame. */
export const pixelsOf = ({ x, y, width, height }, frame) => ({
  left: Math.max(Math.round(x), 0),
  top: Math.max(Math.round(y), 0),
  right: Math.min(Math.round(x + width), frame.width),
  bottom: Math.min(Math.round(y + height), frame.height),
});

/** `zoom` may be far below 1, so the photo is shrunk first, which does not alias. */
async function shrunk({ image, width, height }, zoom) {
  const size = [width, height].map((side) => Math.max(Math.round(side * Math.min(zoom, 1)), 2));
  return resize((await readShrunk(image, {}, Math.max(1 / zoom, 1))).image, size, { interpolation: 'area' });
}

/** Takes the photo's point `from` to the frame's point `to`. */
export class View {
  /**
   * @param squash Of heights.
   * @param tilt How much further from the camera a point is for each pixel that it lies lower.
   */
  constructor(photo, { from, to, zoom, squash = 1, tilt = 0, angle = 0 }) {
    Object.assign(this, { photo, from, to, zoom, squash, tilt, cos: Math.cos(angle), sin: Math.sin(angle) });
  }

  #toFrame(x, y) {
    const [u, v] = [(x - this.from.x) * this.zoom, (y - this.from.y) * this.zoom * this.squash];
    const depth = Math.max(1 + this.tilt * v, 0.1);
    return [this.to.x + (u * this.cos - v * this.sin) / depth, this.to.y + (u * this.sin + v * this.cos) / depth];
  }

  /** An object is rounder than its box, so its new box lies between those of the corners and of the edges' middles. */
  boxInFrame({ x, y, width, height }) {
    const outline = [0, 1].flatMap((side) =>
      [0.2, 0.8].flatMap((share) => [
        this.#toFrame(x + side * width, y + share * height),
        this.#toFrame(x + share * width, y + side * height),
      ]),
    );
    const [xs, ys] = [0, 1].map((axis) => outline.map((point) => point[axis]));
    const [left, top] = [Math.min(...xs), Math.min(...ys)];
    return { x: left, y: top, width: Math.max(...xs) - left, height: Math.max(...ys) - top };
  }

  /** Paints what the photo covers of `area`, and sets the frame's `layers` to `layer` where that mostly shows. */
  async paint(frame, area, layer, opacityAt = () => 1) {
    const { data: pixels, layers, width: pitch } = frame;
    const bounds = pixelsOf(area, frame);
    const { photo, from, to, zoom, squash, tilt, cos, sin } = this;
    const { data, width, height, channels } = await shrunk(photo, zoom);
    const [across, down] = [width / photo.width, height / photo.height];
    for (let row = bounds.top; row < bounds.bottom; row++) {
      for (let column = bounds.left; column < bounds.right; column++) {
        const dx = column + 0.5 - to.x;
        const dy = row + 0.5 - to.y;
        const v = dy * cos - dx * sin;
        const depth = 1 / Math.max(1 - tilt * v, 0.01);
        const x = (from.x + ((dx * cos + dy * sin) * depth) / zoom) * across - 0.5;
        const y = (from.y + (v * depth) / zoom / squash) * down - 0.5;
        if (!(x >= 0 && y >= 0 && x < width - 1 && y < height - 1)) continue;
        const right = x - (x | 0);
        const lower = y - (y | 0);
        const target = row * pitch + column;
        const opacity = opacityAt(column + 0.5, row + 0.5);
        for (let channel = 0; channel < 3; channel++) {
          const at = channels * ((y | 0) * width + (x | 0)) + Math.min(channel, channels - 1);
          const under = at + channels * width;
          const above = data[at] + right * (data[at + channels] - data[at]);
          const below = data[under] + right * (data[under + channels] - data[under]);
          const level = above + lower * (below - above);
          pixels[3 * target + channel] = opacity * level + (1 - opacity) * pixels[3 * target + channel];
        }
        if (opacity > 0.5) layers[target] = layer;
      }
    }
  }
}

/** Covers `area` with some of the photo's `part`. */
export function sceneryView(photo, area, random, part = boundsOf(photo)) {
  const zoom = Math.max((area.width + 4) / part.width, (area.height + 4) / part.height) * logBetween(random, [1, 1.6]);
  const along = (start, side) => {
    const margin = (area[side] / 2 + 2) / zoom;
    return part[start] + random.between(margin, part[side] - margin);
  };
  return new View(photo, { from: { x: along('x', 'width'), y: along('y', 'height') }, to: middleOf(area), zoom });
}
