// What frames are made from: scenes, objects, people who can be cut out, and the parts of photos that show nobody.
import { internal } from '../internal.mjs';

const { sharedArea } = internal('boxes/overlap');
const { WeightedSampler } = internal('train/photos/weighted-sampler');

export const MOST_ZOOM = 1.25;
const LEAST_EMPTY_SIDE = 100;
const LEAST_CUT_OUT_HEIGHT = 100;

/** The strips beside, above and below all the objects, doubtful ones too. */
function emptyParts({ width, height, objects }) {
  const edge = (extreme, start, of) => extreme(start, ...objects.map(of));
  const [left, top] = [edge(Math.min, width, ({ x }) => x), edge(Math.min, height, ({ y }) => y)];
  const right = edge(Math.max, 0, (box) => box.x + box.width);
  const bottom = edge(Math.max, 0, (box) => box.y + box.height);
  return [
    { x: 0, y: 0, width: left, height },
    { x: right, y: 0, width: width - right, height },
    { x: 0, y: 0, width, height: top },
    { x: 0, y: bottom, width, height: height - bottom },
  ].filter((part) => objects.length > 0 && Math.min(part.width, part.height) >= LEAST_EMPTY_SIDE);
}

const standsAlone = (box, { objects, height }) =>
  box.height > Math.max(2.2 * box.width, LEAST_CUT_OUT_HEIGHT) &&
  box.y + box.height < height - 2 &&
  objects.every((other) => other === box || sharedArea(box, other) < 0.15 * box.width * box.height);

export function samplersOf(photos, style) {
  const [scenes, objects, upright, empty] = Array.from({ length: 4 }, () => new WeightedSampler());
  for (const photo of photos) {
    scenes.add(photo, style.sceneWeight(photo));
    for (const part of emptyParts(photo))
      empty.add({ photo, part }, Math.sqrt(style.sceneWeight(photo)) * Math.min(part.width, part.height, 300) ** 2);
    const boxes = photo.objects.filter((box) => !box.difficult && box.height * MOST_ZOOM >= style.heights[0]);
    for (const box of boxes) {
      const weight = style.objectWeight(box, photo);
      // A view of one brings its neighbours along.
      objects.add({ photo, box }, weight / boxes.length ** 0.7);
      if (standsAlone(box, photo)) upright.add({ photo, box }, weight);
    }
  }
  return { scenes, objects, upright, empty };
}
