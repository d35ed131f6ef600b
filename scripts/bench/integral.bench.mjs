// Integral images of a 1080p gray frame beside cv2: one thread each, both reusing their outputs.
import { deepStrictEqual } from 'node:assert';
import { createHash, randomBytes } from 'node:crypto';
import { configure, integral, integral2, integral3 } from 'simdhog';
import { milliseconds, printTable, ratio, startPeer, takeTurns, timed } from './harness.mjs';

const REPEATS = 20;

export async function run() {
  configure({ threads: 1 });
  const [width, height] = [1920, 1080];
  const image = { data: randomBytes(width * height), width, height };
  const cv2 = startPeer('integral_peer.py');
  try {
    const hashes = await cv2.call('prepare', { ...image, data: image.data.toString('base64') });
    const rows = [];
    for (const [call, compute] of Object.entries({ integral, integral2, integral3 })) {
      const out = compute(image);
      const times = await takeTurns(
        {
          theirs: () => cv2.call('time_call', { call, repeats: REPEATS }),
          ours: timed(() => compute(image, { out }), REPEATS),
        },
        21,
      );
      const ours = [out].flat().map(({ data }) => createHash('sha256').update(data).digest('hex'));
      deepStrictEqual(ours, hashes.slice(0, ours.length), `${call} differs from cv2`);
      rows.push({
        call,
        cv2: milliseconds(times.theirs),
        simdhog: milliseconds(times.ours),
        speed: ratio(times.theirs, times.ours),
      });
    }
    printTable('Integral images, 1920x1080 gray, one thread, outputs reused', rows);
  } finally {
    cv2.stop();
  }
}
