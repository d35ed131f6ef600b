// POST an image, get its people: MODEL=pedestrians node examples/http-service.mjs (needs fastify), then
//   curl --data-binary @examples/people.jpg 'http://127.0.0.1:3000/detect?minHeight=60'
import Fastify from 'fastify';
import { Detector, info } from 'simdhog';

const { HOST = '127.0.0.1', PORT = 3000, MAX_PIXELS = 50e6, MAX_BODY_BYTES = 20 * 2 ** 20 } = process.env;
const { MAX_REQUESTS = 4 * info().threads, REQUEST_TIMEOUT_MS = 30_000 } = process.env;
// Not svg: a few kilobytes of filters can hold a decoder's thread for minutes.
const { FORMATS = 'jpeg,png,webp,gif,tiff,avif,heic,bmp,pnm', MODEL } = process.env;
const limits = { maxPixels: Number(MAX_PIXELS), formats: FORMATS.split(',') };
const requestTimeout = Number(REQUEST_TIMEOUT_MS);

const isShipped = MODEL === 'pedestrians' || MODEL === 'faces';
const detector = isShipped ? Detector[MODEL]() : MODEL ? Detector.load(MODEL) : Detector.people();

// A mistake in these settings must stop the service here, and not be answered as a client's.
await detector.detectFile(Buffer.alloc(0), limits).catch((error) => {
  if (error.code !== 'ERR_HOG_INVALID_IMAGE') throw error;
});

const STATUS_OF_CODE = {
  ERR_HOG_INVALID_ARGUMENT: 400,
  ERR_HOG_INVALID_IMAGE: 400,
  ERR_HOG_LIMIT: 413,
  ERR_HOG_BUSY: 503,
  ERR_HOG_OUT_OF_MEMORY: 503,
  ERR_HOG_IO: 503,
};

// Small objects cost the most: half of minHeight is four times the work.
const querystring = {
  type: 'object',
  properties: { threshold: { type: 'number', minimum: -1 }, minHeight: { type: 'number', minimum: 48 } },
  additionalProperties: false,
};

const app = Fastify({ bodyLimit: Number(MAX_BODY_BYTES), requestTimeout, logger: { level: 'warn' } });
let requests = 0;
let cancelled = 0;

// The bytes tell the format, whatever the Content-Type says.
app.removeAllContentTypeParsers();
app.addContentTypeParser('*', { parseAs: 'buffer' }, async (_request, body) => body);

// simdhog's own queue bounds only images that are decoded already, so the service counts a request from its headers.
app.decorateRequest('work', null);
async function admit(request, reply) {
  if (requests >= Number(MAX_REQUESTS)) {
    throw Object.assign(new Error('the service is busy; retry later'), { code: 'ERR_HOG_BUSY' });
  }
  requests++;
  // Node looks at its own timeout only every 30 seconds, and not at all while closing.
  const timer = setTimeout(() => request.raw.complete || request.socket.destroy(), requestTimeout);
  reply.raw.once('close', async () => {
    clearTimeout(timer);
    // A decoder cannot be aborted, so a dropped request keeps its place until its work has ended.
    await Promise.allSettled([request.work]);
    requests--;
  });
}

app.post('/detect', { schema: { querystring }, onRequest: admit }, async (request, reply) => {
  const dropped = new AbortController();
  reply.raw.once('close', () => dropped.abort());
  const options = { ...request.query, ...limits, signal: dropped.signal };
  request.work = detector.detectFile(request.body ?? Buffer.alloc(0), options);
  return { detections: await request.work };
});

app.get('/health', async () => ({ ...info(), requests, cancelled }));

app.setErrorHandler((error, request, reply) => {
  const status = STATUS_OF_CODE[error.code] ?? error.statusCode ?? 500;
  if (status === 503) reply.header('retry-after', 1);
  if (status !== 500) return reply.code(status).send({ code: error.code, message: error.message });
  if (error.name === 'AbortError') cancelled++;
  else request.log.error(error);
  return reply.code(500).send({ message: 'internal error' });
});

// A connection that is kept alive after its last answer would hold up the exit.
let closing = false;
app.addHook('onSend', async (_request, reply) => {
  if (closing) reply.header('connection', 'close');
});
for (const signal of ['SIGTERM', 'SIGINT']) {
  process.once(signal, () => {
    closing = true;
    app.close();
    setTimeout(() => app.server.closeAllConnections(), requestTimeout).unref();
  });
}

console.log(`Listening on ${await app.listen({ host: HOST, port: Number(PORT) })}`);
