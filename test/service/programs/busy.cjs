// Work of every kind for the programs beside this one: results made natively, arrays filled in place, and failures.
const { Detector, HOGDescriptor, integral } = require('simdhog');

const noise = (width, height) => ({
  data: new Uint8Array(width * height).map((_, index) => Math.imul(index, index) >>> 7),
  width,
  height,
});
const [tiny, medium] = [noise(64, 128), noise(640, 480)];
const detector = Detector.people();
const hog = new HOGDescriptor();

const ignore = () => {};
async function forever(work) {
  for (;;) await work();
}

/** Minutes of work in one call. */
const slowCall = () => detector.detectAsync(medium, { minHeight: 8, stride: 1 });

const LOADS = [
  () => slowCall(),
  () => forever(() => hog.computeAsync(medium)),
  () => forever(() => Promise.all(Array.from({ length: 30 }, () => detector.detectAsync(tiny, { threshold: -9 })))),
  () => forever(() => [Detector.people().detect(tiny), integral(tiny)]),
  () =>
    forever(() => {
      const controller = new AbortController();
      const calls = Array.from({ length: 30 }, () =>
        hog.computeAsync(tiny, { signal: controller.signal }).catch(ignore),
      );
      controller.abort();
      return Promise.all(calls);
    }),
  () => forever(() => Promise.allSettled(Array.from({ length: 1100 }, () => hog.computeAsync(tiny)))),
];

module.exports = { LOADS, detector, hog, medium, slowCall, tiny };
