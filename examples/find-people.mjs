// Finds the people in a photo and draws boxes on them: node examples/find-people.mjs [PHOTO [OUTPUT]]
import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Detector, drawDetections, info, readImage, writeImage } from 'simdhog';

const [photo = fileURLToPath(new URL('people.jpg', import.meta.url)), output = 'out/people.jpg'] =
  process.argv.slice(2);

const image = await readImage(photo);
const detector = Detector.pedestrians();

const start = performance.now();
const people = await detector.detectAsync(image);
const elapsed = performance.now() - start;

console.table(people.map((person) => ({ ...person, score: Number(person.score.toFixed(2)) })));
const { simd, threads } = info();
console.log(
  `Found ${people.length} in ${image.width}x${image.height} pixels in ${elapsed.toFixed(1)} ms (${simd}, threads: ${threads})`,
);

await mkdir(dirname(output), { recursive: true });
await writeImage(output, drawDetections(image, people));
console.log(`Wrote ${output}`);
