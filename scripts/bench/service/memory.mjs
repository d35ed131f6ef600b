import { crop, info } from 'simdhog';
import { frameOf } from '../../../test/support/frames.mjs';
import { printTable } from '../harness.mjs';
import { detector, inParallel } from './support.mjs';

const [WARM_UP, FRAMES, PERIOD] = [500, 5000, 500];
const mebibytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MiB`;

export async function memory() {
  const whole = frameOf(1920, 1080);
  // Views make no garbage of their own. No two sizes in a row are alike, and most are small.
  const frameAt = (index) => {
    const [size, shape] = [((index * 0.6180339887) % 1) ** 4, (index * 0.7548776662) % 1];
    return crop(whole, [0, 0, Math.round(160 + 1760 * size), Math.round(120 + 960 * size * (0.7 + 0.3 * shape))]);
  };
  const peaks = [];
  let next = 0;
  await inParallel(2 * info().threads, async () => {
    while (next < WARM_UP + FRAMES) {
      const index = next++;
      await detector.detectAsync(frameAt(index));
      const period = Math.floor(index / PERIOD);
      peaks[period] = Math.max(peaks[period] ?? 0, process.memoryUsage.rss());
    }
  });
  const [warm, highest] = [peaks[0], Math.max(...peaks)];
  printTable(`Resident memory over ${FRAMES} frames from 160x120 to 1920x1080`, [
    {
      [`peak of ${WARM_UP} warm-up frames`]: mebibytes(warm),
      'highest later peak': mebibytes(Math.max(...peaks.slice(1))),
      [`peak of the last ${PERIOD}`]: mebibytes(peaks.at(-1)),
      growth: mebibytes(highest - warm),
    },
  ]);
}
