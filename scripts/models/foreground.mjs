// In a street people pass each other, and poles and signs hide parts of them. Photographers avoid both, so frames get
// such things pasted in front. Each is a `View`, the `area` that it may cover, and its opacity there.
import { logBetween, middleOf, sceneryView, View } from './views.mjs';

/** Of what is in front, and for each frame, of one more that stands anywhere. */
const CHANCES = { person: 0.55, pole: 0.4, stray: 0.6 };
/** In pixels. */
const FEATHER = 2;

const share = (value) => Math.min(Math.max(value, 0), 1);
const grown = ({ x, y, width, height }, by) => ({
  x: x - by,
  y: y - by,
  width: width + 2 * by,
  height: height + 2 * by,
});

/** There are no masks, so this rough outline of someone upright stands in. It brings a rim of background along. */
function outlineOf({ x, y, width, height }) {
  return (column, row) => {
    const reach = (width / 2) * (0.6 + 0.4 * share((row - y) / (0.2 * height)));
    const inside = Math.min(reach - Math.abs(column - x - width / 2), row - y, y + height - row);
    return share(1 + inside / FEATHER);
  };
}

function personAt(to, height, samplers, random) {
  const { photo, box: object } = samplers.upright.draw(random);
  const view = new View(photo, { from: middleOf(object), to, zoom: height / object.height });
  const box = view.boxInFrame(object);
  return { view, area: grown(box, FEATHER), opacityAt: outlineOf(box), object: { ...object, ...box } };
}

function thingAt(area, opacityAt, samplers, random) {
  const { photo, part } = samplers.empty.draw(random);
  return { view: sceneryView(photo, grown(area, 20), random, part), area, opacityAt };
}

function inFrontOf(box, samplers, random) {
  const { x, y } = middleOf(box);
  const { width, height } = box;
  if (random.chance(CHANCES.person)) {
    const aside = (random.chance(0.5) ? 1 : -1) * random.between(0.1, 0.4) * height;
    const to = { x: x + aside, y: y + random.between(-0.05, 0.5) * height };
    return personAt(to, height * random.between(0.9, 1.2), samplers, random);
  }
  const [across, down] = random.chance(CHANCES.pole)
    ? [random.between(0.1, 0.35) * width, 1.6 * height]
    : [random.between(0.5, 1.8) * width, random.between(0.1, 0.45) * height];
  const [left, top] = [x + random.between(-0.6, 0.6) * width, y + random.between(-0.15, 0.35) * height];
  return thingAt({ x: left - across / 2, y: top - down / 2, width: across, height: down }, undefined, samplers, random);
}

/** What stands in front of some of the `boxes`. Things anywhere see to it that no pasted edge gives someone away. */
export function* foregroundOf(boxes, frame, samplers, style, random) {
  for (const box of boxes) if (random.chance(style.hidden)) yield inFrontOf(box, samplers, random);
  const within = (side, length) => random.between(length / 2, frame[side] - length / 2);
  const [width, height] = [0.8, 1].map((factor) => factor * logBetween(random, style.heights));
  const [x, y] = [within('width', width) - width / 2, within('height', height) - height / 2];
  yield thingAt({ x, y, width, height }, undefined, samplers, random);
  if (!random.chance(CHANCES.stray)) return;
  const stray = () => {
    const height = random.between(...style.heights);
    return personAt({ x: within('width', height / 2), y: within('height', height) }, height, samplers, random);
  };
  yield stray();
  const { area, opacityAt } = stray();
  yield thingAt(area, opacityAt, samplers, random);
}
