// Grouping and suppression of many boxes, from JavaScript objects to JavaScript objects. cv2's grouping is quadratic,
// so it takes only the smaller size, unless another is given: npm run bench -- grouping [COUNT]
// With many more boxes, cv2's sums of coordinates overflow 32 bits in the last layout, and the results then differ.
import { deepStrictEqual } from 'node:assert';
import { groupRectangles, nms } from 'simdhog';
import { BOX_LAYOUTS, makeBoxes } from '../../test/support/boxes.mjs';
import { milliseconds, printTable, ratio, startPeer, takeTurns, timed } from './harness.mjs';

const LARGE = 200_000;
const THRESHOLD = 2;

export async function run([shared = '4000']) {
  const cv2 = startPeer('grouping.py');
  const rows = [];
  for (const layout of Object.keys(BOX_LAYOUTS)) {
    const [boxes, many] = [Number(shared), LARGE].map((count) => makeBoxes(layout, count));
    const rects = boxes.map(({ x, y, width, height }) => [x, y, width, height]);
    const expected = groupRectangles(boxes, THRESHOLD).rectList.map(Object.values);
    const theirs = async () => {
      const answer = await cv2.call('group', { rects, threshold: THRESHOLD });
      deepStrictEqual(expected, answer.rects);
      return answer.milliseconds;
    };
    const ours = timed(() => groupRectangles(boxes, THRESHOLD));
    const large = timed(() => groupRectangles(many, THRESHOLD));
    const times = await takeTurns({ theirs, ours, large, suppress: timed(() => nms(many)) }, 3);
    rows.push({
      boxes: layout,
      [`cv2, ${shared}`]: milliseconds(times.theirs),
      [`simdhog, ${shared}`]: milliseconds(times.ours),
      ratio: ratio(times.theirs, times.ours),
      [`groupRectangles, ${LARGE}`]: milliseconds(times.large),
      [`nms, ${LARGE}`]: milliseconds(times.suppress),
    });
  }
  cv2.stop();
  printTable('groupRectangles beside cv2, with the same boxes, and nms', rows);
}
