// POST an image, get its people: node examples/http-service.mjs (needs fastify), then
//   curl --data-binary @examples/people.jpg 'http://127.0.0.1:3000/detect?minHeight=60'
import Fastify from 'fastify';
import { Detector, info, readImage } from 'simdhog';

const { HOST = '127.0.0.1', PORT = 3000, MAX_PIXELS = 50e6, MAX_BODY_BYTES = 20 * 2 ** 20 } = process.env;
const { MAX_REQUESTS = 4 * info().threads } = process.env;

const STATUS_OF_CODE = {
  ERR_HOG_INVALID_ARGUMENT: 400,
  ERR_HOG_INVALID_IMAGE: 400,
  ERR_HOG_LIMIT: 413,
  ERR_HOG_BUSY: 503,
};

// Small objects cost the most: half of minHeight is four times the work.
const querystring = {
  type: 'object',
  properties: { threshold: { type: 'number', minimum: -1 }, minHeight: { type: 'number', minimum: 48 } },
  additionalProperties: false,
};

const detector = Detector.people();
const app = Fastify({ bodyLimit: Number(MAX_BODY_BYTES), requestTimeout: 30_000, logger: { level: 'warn' } });
let requests = 0;
let cancelled = 0;

// The bytes tell the format, whatever the Content-Type says.
app.removeAllContentTypeParsers();
app.addContentTypeParser('*', { parseAs: 'buffer' }, async (_request, body) => body);

app.post('/detect', { schema: { querystring } }, async (request, reply) => {
  // simdhog's own queue bounds only images that are decoded already, so the service counts from here.
  if (requests >= Number(MAX_REQUESTS)) {
    throw Object.assign(new Error('the service is busy; retry later'), { code: 'ERR_HOG_BUSY' });
  }
  const dropped = new AbortController();
  reply.raw.once('close', () => dropped.abort());
  requests++;
  try {
    const image = await readImage(request.body ?? Buffer.alloc(0), { maxPixels: Number(MAX_PIXELS) });
    return { detections: await detector.detectAsync(image, { ...request.query, signal: dropped.signal }) };
  } finally {
    requests--;
  }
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
  });
}

console.log(`Listening on ${await app.listen({ host: HOST, port: Number(PORT) })}`);
