// Writes docs/dialects.png: one person, and each dialect's picture of them.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { crop, drawHOG, HOGDescriptor, readImage, writeImage } from 'simdhog';

const [WIDTH, HEIGHT, GAP] = [192, 384, 6];
const DIALECTS = { opencv: {}, skimage: {}, 'hog-descriptor': {}, menpo: { mode: 'sparse', algorithm: 'zhuramanan' } };

const inRepository = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'simdhog-'));
const [person, weights] = [join(folder, 'person.png'), join(folder, 'weights.png')];

await writeImage(person, crop(await readImage(inRepository('examples/people.jpg')), [301, 191, 64, 128]));
await writeImage(weights, drawHOG(new HOGDescriptor(), HOGDescriptor.getDefaultPeopleDetector()));
const pictures = Object.entries(DIALECTS).map(([dialect, options]) => {
  const flags = ['--dialect', dialect, '--options', JSON.stringify(options), '--draw', join(folder, dialect)];
  return JSON.parse(execFileSync(process.execPath, [inRepository('dist/cli/main.js'), 'features', person, ...flags]))
    .picture;
});
const panels = await Promise.all(
  [person, ...pictures, weights].map(async (path, index) => ({
    input: await sharp(path).resize(WIDTH, HEIGHT, { fit: 'contain' }).toBuffer(),
    left: index * (WIDTH + GAP),
    top: 0,
  })),
);
await sharp({
  create: { width: panels.length * (WIDTH + GAP) - GAP, height: HEIGHT, channels: 3, background: 'white' },
})
  .composite(panels)
  .png({ palette: true })
  .toFile(inRepository('docs/dialects.png'));
rmSync(folder, { recursive: true });
