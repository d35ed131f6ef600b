import { getEventListeners } from 'node:events';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { configure, Detector, info, resize } from 'simdhog';
import { readVideo, watch } from 'simdhog/video';
import { describe, expect, onTestFinished, test } from 'vitest';
import { collect } from '../support/camera.mjs';
import { clipFolder, DOOR, frameWith, HALL, HEIGHT, hasFfmpeg, MIN_HEIGHT, WALK, WIDTH } from '../support/video.mjs';

const walk = join(clipFolder(), 'walk.mp4');
const options = { lines: { door: DOOR }, zones: { hall: HALL }, minHeight: MIN_HEIGHT };
const ONE_WALKER = { lines: { door: { in: 1, out: 0 } }, zones: { hall: { now: 1, entered: 1 } } };

async function run(source, more) {
  const camera = watch(source, { ...options, ...more });
  const results = await collect(camera);
  const objects = results.map((result) => result.objects);
  return {
    results,
    objects,
    events: results.flatMap(({ events }) => events),
    counts: camera.counts,
    stats: camera.stats,
  };
}

test.each([
  ['following', {}, 8],
  ['without following', { follow: false }, 40],
  ['with a model that has no refiner', { detector: Detector.people() }, 40],
  ['within a region', { region: [21, 3, WIDTH, HEIGHT] }, 8],
])('a walker is tracked and counted, %s', async (_, more, searches) => {
  const { results, objects, events, counts, stats } = await run(WALK, more);
  expect(results.every(({ frame }, index) => frame === WALK[index])).toBe(true);
  const places = objects.map((found) => found.map(({ id, x, width }) => [id, x + width / 2]));
  expect(places).toEqual(WALK.map((_, index) => [[1, expect.closeTo(60 + 5 * index, -1.2)]]));
  expect(events).toMatchObject([
    { type: 'cross', line: 'door', direction: 'in', id: 1 },
    { type: 'enter', zone: 'hall', id: 1 },
  ]);
  expect(counts).toMatchObject(ONE_WALKER);
  expect(stats).toMatchObject({ frames: 40, dropped: 0, searches });
});

test.each([2, 3, 7, 10, 30])('at %d frames a second, a newcomer is found within 0.6 s', async (fps) => {
  const [empty, peopled] = [frameWith(), frameWith(100)];
  for (let arrival = 1; arrival <= Math.ceil(fps / 2) + 1; arrival++) {
    const frames = Array.from({ length: arrival + fps + 1 }, (_, at) => ({
      ...(at < arrival ? empty : peopled),
      time: at / fps,
    }));
    const found = (await run(frames)).objects.findIndex((objects) => objects.length > 0);
    expect(found).toBeGreaterThanOrEqual(arrival);
    expect((found - arrival) / fps).toBeLessThanOrEqual(0.6);
  }
});

test('no track starts in an ignored polygon, but one may walk into it', async () => {
  const still = await run(Array(10).fill(frameWith(260)), { ignore: [HALL] });
  expect(still.objects.flat()).toEqual([]);
  expect((await run(WALK, { ignore: [HALL] })).counts).toMatchObject(ONE_WALKER);
});

test('no track starts far below minHeight, although a search finds someone that small', async () => {
  const full = frameWith(160);
  const [{ height }] = Detector.pedestrians().detect(full);
  const small = resize(
    full,
    [WIDTH, HEIGHT].map((side) => Math.round((side * 44) / height)),
    { interpolation: 'area' },
  );
  expect(Detector.pedestrians().detect(small, { minHeight: 60, threshold: 0.8 })).toHaveLength(1);
  const counts = async (minHeight) => (await run([small, small], { minHeight })).objects.map(({ length }) => length);
  expect([await counts(60), await counts(50)]).toEqual([
    [0, 0],
    [1, 1],
  ]);
});

test("lines and zones stay in the first frame's pixels", async () => {
  const frames = WALK.map((frame, index) => (index < 5 ? frame : resize(frame, [2 * WIDTH, 2 * HEIGHT])));
  const { events } = await run(frames);
  expect(events.map(({ type, time }) => [type, time])).toEqual([
    ['cross', expect.closeTo(2.3, 0.3)],
    ['enter', expect.closeTo(3.1, 0.3)],
  ]);
});

test('someone in a zone keeps their id, and counts once, when the frames change size', async () => {
  const last = WALK.at(-1);
  const sizes = [2, 1.5].flatMap((factor) => Array(10).fill(resize(last, [factor * WIDTH, factor * HEIGHT])));
  const { objects, counts } = await run([...WALK, ...sizes]);
  expect(counts).toMatchObject(ONE_WALKER);
  expect(objects.slice(-25).map((found) => found.map(({ id }) => id))).toEqual(Array(25).fill([1]));
});

test('an abort ends a loop whose source is stuck, and leaving closes the source', async () => {
  const stop = new AbortController();
  async function* stuck() {
    yield WALK[0];
    stop.abort(new Error('enough'));
    await new Promise(() => {});
  }
  await expect(run(stuck(), { signal: stop.signal })).rejects.toThrow('enough');
  const source = Readable.from(WALK);
  for await (const _ of watch(source)) break;
  expect(source.destroyed).toBe(true);
});

test('many cameras share a signal without a warning of a leak', async () => {
  const stop = new AbortController();
  const runs = Array.from({ length: 32 }, () => run([new Promise(() => {})], { signal: stop.signal }));
  expect(getEventListeners(stop.signal, 'abort')).toHaveLength(1);
  stop.abort('enough');
  expect(await Promise.allSettled(runs)).toEqual(Array(32).fill({ status: 'rejected', reason: 'enough' }));
});

test.each([
  [{ detector: 'pedestrians' }],
  [{ ignore: HALL }],
  [{ minHeight: 0 }],
  [{ zones: { a: DOOR } }],
  [{ folow: false }],
])('%j is refused at once', (wrong) => {
  expect(() => watch(WALK, wrong)).toThrow(expect.objectContaining({ code: 'ERR_HOG_INVALID_ARGUMENT' }));
});

test('what is no frame, and an option that frames cannot have, are refused', async () => {
  for (const item of [null, 'a.jpg', {}])
    await expect(run([item])).rejects.toMatchObject({ code: 'ERR_HOG_INVALID_IMAGE' });
  await expect(run(WALK, { rotate: 90 })).rejects.toThrow(/rotate is an option of reading a video/);
});

describe.runIf(hasFfmpeg())('a file', () => {
  test('gives the same for any thread count, and however it is passed', async () => {
    const { threads } = info();
    onTestFinished(() => configure({ threads }));
    const expected = await run(walk);
    expect(expected.counts).toMatchObject(ONE_WALKER);
    const sources = [
      walk,
      readVideo(walk),
      createReadStream(walk),
      Readable.toWeb(createReadStream(walk)),
      await collect(readVideo(walk)),
    ];
    for (const [index, source] of sources.entries()) {
      configure({ threads: index + 1 });
      const { objects, events } = await run(source);
      expect({ objects, events }).toEqual({ objects: expected.objects, events: expected.events });
    }
  });

  test('is counted at 2 frames a second too', async () => {
    expect(await run(walk, { fps: 2 })).toMatchObject({ counts: ONE_WALKER, stats: { frames: 8 } });
  });
});
