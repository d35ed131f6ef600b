import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { fileURLToPath } from 'node:url';
import { Detector } from 'simdhog';
import { describe, expect, test } from 'vitest';
import { withoutSharp } from '../support/broken.mjs';
import { jsonLines } from '../support/cli.mjs';
import { frameOf, PHOTO, photo } from '../support/frames.mjs';
import { oversizedPng, toPng } from '../support/image-files.mjs';
import { eventually, hasRedis, signalTest, startProgram, startRedis, startWorker } from '../support/servers.mjs';

const example = (name) => fileURLToPath(new URL(`../../examples/${name}`, import.meta.url));
const jpeg = readFileSync(PHOTO);
const detections = Detector.people().detect(photo, { minHeight: 60 });

describe('the HTTP service', async () => {
  const slowPng = await toPng(frameOf(3840, 2160));

  async function startService(env) {
    const settings = { HOST: undefined, PORT: '0', ...env };
    const service = await startProgram(process.execPath, [example('http-service.mjs')], /Listening on .*\n/, settings);
    const [url] = /http:\S+/.exec(service.output);
    return Object.assign(service, {
      url,
      health: async () => (await fetch(`${url}/health`)).json(),
      async post(body, query = '', headers = {}) {
        const response = await fetch(`${url}/detect${query}`, { method: 'POST', body, headers });
        return { status: response.status, retryAfter: response.headers.get('retry-after'), ...(await response.json()) };
      },
    });
  }

  test('listens on loopback, and answers images, bad images and large ones', async () => {
    const { url, post } = await startService({ MAX_BODY_BYTES: '500000' });
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
    expect(detections.length).toBeGreaterThan(0);
    for (const headers of [{}, { 'content-type': 'image/jpeg' }, { 'content-type': 'application/json' }]) {
      expect(await post(jpeg, '?minHeight=60', headers)).toMatchObject({ status: 200, detections });
    }
    for (const body of [undefined, 'text', jpeg.subarray(0, 3000)]) {
      expect(await post(body)).toMatchObject({ status: 400, code: 'ERR_HOG_INVALID_IMAGE' });
    }
    expect(await post(jpeg, '?minHeight=1')).toMatchObject({
      status: 400,
      message: expect.stringMatching(/minHeight/),
    });
    expect(await post(await oversizedPng())).toMatchObject({ status: 413, message: expect.stringMatching(/50000000/) });
    expect(await post(Buffer.alloc(500_001))).toMatchObject({ status: 413 });
  });

  test('answers 503 when busy, and a dropped connection cancels its job', async () => {
    const service = await startService({
      MAX_REQUESTS: '1',
      SIMDHOG_THREADS: '1',
      SIMDHOG_SIMD: process.arch === 'x64' ? 'sse' : '',
    });
    const slow = request(`${service.url}/detect?minHeight=48`, { method: 'POST' }).on('error', () => {});
    slow.end(slowPng);
    await eventually(async () => expect(await service.health()).toMatchObject({ running: 1 }));
    expect(await service.post(jpeg)).toMatchObject({ status: 503, code: 'ERR_HOG_BUSY', retryAfter: '1' });
    slow.destroy();
    await eventually(async () =>
      expect(await service.health()).toMatchObject({ running: 0, requests: 0, cancelled: 1 }),
    );
    expect(await service.post(jpeg)).toMatchObject({ status: 200 });
    expect(service.output).toMatch(/^Listening on \S+\n$/);
  });

  /** Sends the headers and the first byte of an upload, and no more. */
  function stall({ url }) {
    const upload = request(`${url}/detect`, { method: 'POST', headers: { 'content-length': 1e6 } });
    upload.on('error', () => {}).write('x');
    return upload;
  }

  test('an upload counts from its headers, until it is dropped or times out', async () => {
    const service = await startService({ MAX_REQUESTS: '2', REQUEST_TIMEOUT_MS: '4000' });
    const uploads = [stall(service), stall(service)];
    await eventually(async () => expect(await service.health()).toMatchObject({ requests: 2 }));
    expect(await service.post(jpeg)).toMatchObject({ status: 503 });
    uploads[0].destroy();
    await eventually(async () => expect(await service.health()).toMatchObject({ requests: 0 }));
    expect(await service.post(jpeg)).toMatchObject({ status: 200 });
  });

  signalTest('SIGTERM ends it in spite of a stalled upload and of stalled headers', async () => {
    const service = await startService({ REQUEST_TIMEOUT_MS: '2000' });
    connect(new URL(service.url).port, '127.0.0.1')
      .on('error', () => {})
      .write('POST /detect HTTP/1.1\r\n');
    stall(service);
    await eventually(async () => expect(await service.health()).toMatchObject({ requests: 1 }));
    expect(await service.stop('SIGTERM')).toBe(0);
  });

  test('takes SVG only when FORMATS names it', async () => {
    const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>';
    expect(await (await startService()).post(svg)).toMatchObject({
      status: 400,
      message: expect.stringMatching(/SVG/),
    });
    expect(await (await startService({ FORMATS: 'svg' })).post(svg)).toMatchObject({ status: 200, detections: [] });
  });

  test("a broken installation is not the client's fault", async () => {
    expect(await (await startService(withoutSharp())).post(jpeg)).toMatchObject({ status: 500 });
  });

  test('runs the MODEL that it is given, and passes labels on', async () => {
    const { post } = await startService({ MODEL: 'pedestrians' });
    const found = (await post(jpeg, '?minHeight=60')).detections;
    expect(found).toEqual(Detector.pedestrians().detect(photo, { minHeight: 60 }));
    expect(found[0].label).toBe('person');
  });

  test('knows the face model by its name', async () => {
    const footballer = readFileSync(new URL('../fixtures/footballer.jpg', import.meta.url));
    const { detections } = await (await startService({ MODEL: 'faces' })).post(footballer);
    expect(detections.map(({ label }) => label)).toEqual(['face']);
  });

  signalTest('SIGTERM lets a running request finish', async () => {
    const service = await startService();
    const answer = service.post(slowPng);
    await eventually(async () => expect(await service.health()).toMatchObject({ requests: 1 }));
    expect(await service.stop('SIGTERM')).toBe(0);
    expect(await answer).toMatchObject({ status: 200 });
  });
});

test.skipIf(!hasRedis())('the queue producer prints each result, and reports a bad file', async () => {
  const redis = await startRedis();
  await startWorker(redis.url);
  const [producer, photos] = [example('queue-producer.mjs'), Array(10).fill(PHOTO)];
  const options = { encoding: 'utf8', timeout: 100_000 };
  const { status, stdout, stderr } = spawnSync(process.execPath, [producer, redis.url, producer, ...photos], options);
  expect(jsonLines(stdout)).toEqual(photos.map((file) => ({ file, detections })));
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^\S*queue-producer.mjs: ERR_HOG_INVALID_IMAGE.*\n$/)]);
});
