// Photographers fill the picture with their subject; a camera sees it small, among other things, from above or cut off.
// So training also gets collages of shrunk photos on a background, passed through a simulated camera.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { internal } from '../internal.mjs';
import { throughCamera } from './camera.mjs';
import { foregroundOf } from './foreground.mjs';
import { MOST_ZOOM, samplersOf } from './samplers.mjs';
import { logBetween, middleOf, pixelsOf, sceneryView, View } from './views.mjs';

const { boundsOf, clipBox, sharedArea } = internal('boxes/overlap');
const { Random } = internal('core/random');
const { mapInOrder } = internal('core/stream');

const SIZE = { width: 480, height: 352 };
const WHOLE = boundsOf(SIZE);
const GRID = { columns: 3, rows: 2 };
/** Of a cell of the grid. A `scenery` is any part of a photo, so that a pasted edge does not give an object away. */
const CHANCES = { pasted: 0.75, scenery: 0.2 };
/** With more of it behind something, or of its top fifth, an object is ignored. */
const MOST_HIDDEN = 0.55;
const AT_ONCE = 4;

function objectView({ photo, box }, area, style, random) {
  const zoom = Math.min(logBetween(random, style.heights) / box.height, (0.9 * area.width) / box.width, MOST_ZOOM);
  const isFromAbove = random.chance(style.fromAbove);
  const squash = isFromAbove ? random.between(0.6, 0.95) : Math.exp(0.05 * random.bell());
  const [width, height] = [box.width * zoom, box.height * zoom * squash];
  const inside = (start, room, length) => start + room / 2 + (Math.max(room - length, 0) / 2) * random.between(-1, 1);
  const to = { x: inside(area.x, area.width, width), y: inside(area.y, area.height, height) };
  if (random.chance(style.cutOff)) {
    if (random.chance(0.7)) to.y = area.y + area.height + height * random.between(-0.25, 0.15);
    else to.x = area.x + (random.chance(0.5) ? 0.15 * width : area.width - 0.15 * width);
  }
  const tilt = isFromAbove ? random.between(0, 0.6) / height : 0;
  const angle = style.turn * (isFromAbove ? 3 : 1) * random.bell();
  return new View(photo, { from: middleOf(box), to, zoom, squash, tilt, angle });
}

/** The part of a box that its layer still shows. It is to be found if enough is left. */
function whatIsLeft(box, { layers }, layer, style) {
  const part = pixelsOf(box, SIZE);
  let [left, top, right, bottom, shown] = [SIZE.width, SIZE.height, 0, 0, 0];
  for (let y = part.top; y < part.bottom; y++) {
    for (let x = part.left; x < part.right; x++) {
      if (layers[y * SIZE.width + x] !== layer) continue;
      left = Math.min(left, x);
      top = Math.min(top, y);
      right = Math.max(right, x + 1);
      bottom = Math.max(bottom, y + 1);
      shown++;
    }
  }
  const share = shown / (box.width * box.height);
  if (share < 0.1) return undefined;
  const rest = { x: left, y: top, width: right - left, height: bottom - top };
  const hasTop = top < box.y + 0.1 * box.height;
  const isEnough = share >= (hasTop ? style.leastShown : 0.75) && shown > 0.6 * rest.width * rest.height;
  return { ...rest, difficult: !isEnough };
}

function shareHidden(box, { layers }, fromLayer) {
  const { left, top, right, bottom } = pixelsOf(box, SIZE);
  let hidden = 0;
  for (let y = top; y < bottom; y++)
    for (let x = left; x < right; x++) hidden += layers[y * SIZE.width + x] >= fromLayer;
  return hidden / (box.width * box.height);
}

/** What is partly hidden keeps its whole box, as a tracker needs it. */
async function withForeground(frame, objects, firstLayer, pastes) {
  const all = objects.map((object) => [object, firstLayer]);
  for (const [at, { view, area, opacityAt, object }] of pastes.entries()) {
    await view.paint(frame, area, firstLayer + at, opacityAt);
    const shown = object ? sharedArea(object, WHOLE) / (object.width * object.height) : 0;
    if (shown > 0) all.push([{ ...object, ...clipBox(object, WHOLE), difficult: shown < 0.6 }, firstLayer + at + 1]);
  }
  return all.map(([box, fromLayer]) => {
    const hidden = Math.max(
      ...[box, { ...box, height: box.height / 5 }].map((of) => shareHidden(of, frame, fromLayer)),
    );
    return { ...box, difficult: box.difficult || hidden > MOST_HIDDEN };
  });
}

const blankFrame = ({ width, height }) => ({
  width,
  height,
  data: new Uint8ClampedArray(3 * width * height),
  layers: new Uint8Array(width * height),
});

/** Most photos have someone who fills them. Without these, a network would expect that of any picture. */
async function makeEmptyFrame(samplers, random) {
  const { photo, part } = samplers.empty.draw(random);
  const scale = Math.min(SIZE.height / Math.max(part.width, part.height), 0.8);
  const area = { x: 0, y: 0, width: Math.round(scale * part.width), height: Math.round(scale * part.height) };
  const frame = blankFrame(area);
  await sceneryView(photo, area, random, part).paint(frame, area, 0);
  return { frame, objects: [] };
}

function* cellsOf(random) {
  const cuts = (length, count) =>
    Array.from({ length: count + 1 }, (_, at) =>
      Math.round((length * (at + (at % count === 0 ? 0 : random.between(-0.2, 0.2)))) / count),
    );
  const xs = cuts(SIZE.width, GRID.columns);
  for (let column = 0; column < GRID.columns; column++) {
    const ys = cuts(SIZE.height, GRID.rows);
    for (let row = 0; row < GRID.rows; row++)
      yield { x: xs[column], y: ys[row], width: xs[column + 1] - xs[column], height: ys[row + 1] - ys[row] };
  }
}

async function makeFrame(samplers, style, random) {
  if (style.empty && random.chance(style.empty)) return makeEmptyFrame(samplers, random);
  // Someone large behind the collage would teach that a group of small people is one person.
  const { photo, part } = style.empty ? samplers.empty.draw(random) : { photo: samplers.scenes.draw(random) };
  const pastes = [[sceneryView(photo, WHOLE, random, part), WHOLE]];
  for (const area of cellsOf(random)) {
    if (!random.chance(CHANCES.pasted)) continue;
    const view = random.chance(CHANCES.scenery)
      ? sceneryView(samplers.scenes.draw(random), area, random)
      : objectView(samplers.objects.draw(random), area, style, random);
    pastes.push([view, area]);
  }
  const frame = blankFrame(SIZE);
  for (const [layer, [view, area]] of pastes.entries()) await view.paint(frame, area, layer);
  const objects = pastes.flatMap(([view], layer) =>
    view.photo.objects.flatMap((object) => {
      const rest = whatIsLeft(view.boxInFrame(object), frame, layer, style);
      return rest ? { ...object, ...rest, difficult: object.difficult || rest.difficult } : [];
    }),
  );
  if (!style.hidden) return { frame, objects };
  const standing = objects.filter(({ difficult, width, height }) => !difficult && height > Math.max(1.5 * width, 40));
  const foreground = [...foregroundOf(standing, SIZE, samplers, style, random)];
  return { frame, objects: await withForeground(frame, objects, pastes.length, foreground) };
}

/**
 * So many frames of these photos, as files in `folder`. Those that are there already are kept.
 * @param style The `heights` of the objects; the chances that one is seen `fromAbove`, `cutOff` or partly `hidden`, and
 *   that a frame is `empty`; the usual `turn` in radians; the `leastShown` share of an object that is learned; and how
 *   often to use each object and each photo as a scene.
 */
export async function cameraFrames(photos, count, style, folder) {
  const samplers = samplersOf(photos, style);
  mkdirSync(folder, { recursive: true });
  const frameAt = async (index) => {
    const [image, labels] = ['jpg', 'json'].map((ending) => join(folder, `${index}.${ending}`));
    if (!existsSync(labels)) {
      const random = new Random(index);
      const { frame, objects } = await makeFrame(samplers, style, random);
      writeFileSync(image, await throughCamera(frame, random));
      writeFileSync(labels, JSON.stringify({ width: frame.width, height: frame.height, objects }));
    }
    return { image, source: 'frames', ...JSON.parse(readFileSync(labels, 'utf8')) };
  };
  const frames = [];
  for await (const frame of mapInOrder(new Array(count).keys(), frameAt, () => AT_ONCE)) frames.push(frame);
  return frames;
}
