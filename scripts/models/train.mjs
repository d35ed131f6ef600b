// Trains a shipped model; docs/shipped-models.md gives the method, and says where the photos and the teachers come from.
// Run again after an interruption, it goes on from what is in --work. Empty that folder after changing a recipe.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { readImage } from 'simdhog';
import { internal } from '../internal.mjs';
import { calibrated } from './calibrate.mjs';
import { prepareData, sourcesOf } from './data.mjs';
import { fitRefiner, fitScanner, SETTINGS } from './fit.mjs';
import { RECIPES } from './recipes.mjs';
import { SOURCES } from './sources.mjs';
import { workingSetsOf } from './training-data.mjs';

const { groupBy } = internal('core/group-by');
const { scorePhotos } = internal('eval/score');
const { readingInBulk } = internal('image/codec');

const FOLDERS = ['exclude', 'teachers', 'runtime', 'work'];

function readArguments() {
  const flags = [...Object.keys(SOURCES), ...FOLDERS, 'effort', 'output'];
  const options = Object.fromEntries(flags.map((flag) => [flag, { type: 'string' }]));
  const { positionals, values } = parseArgs({ options, allowPositionals: true });
  const [name] = positionals;
  const needed = [...(Object.hasOwn(RECIPES, name) ? sourcesOf(RECIPES[name]) : Object.keys(SOURCES)), ...FOLDERS];
  const effort = Number(values.effort ?? 1);
  if (Object.hasOwn(RECIPES, name) && needed.every((flag) => values[flag]) && effort > 0)
    return { ...values, name, effort };
  const folders = needed.map((flag) => `--${flag} FOLDER`).join(' ');
  console.error(
    `Usage: node scripts/models/train.mjs ${Object.keys(RECIPES).join('|')} ${folders} [--effort N] [--output FILE]`,
  );
  process.exit(2);
}

/** Against the teacher's sure boxes, from the model's `minHeight`. */
async function printFigures(detector, heldBack) {
  for (const [source, photos] of groupBy(heldBack, ({ source }) => source)) {
    const results = [];
    for (const { image, objects } of photos) {
      results.push({
        objects: objects.map((box) => ({ ...box, difficult: box.difficult || box.height < detector.minHeight })),
        detections: detector.detect(await readImage(image), { threshold: 0 }),
      });
    }
    const { objects, averagePrecision, atThreshold } = scorePhotos(results, { threshold: detector.threshold });
    const [ap, precision, recall] = [averagePrecision, atThreshold.precision, atThreshold.recall].map((share) =>
      share.toFixed(3),
    );
    console.log(`held back, ${source}: ${objects} objects, AP ${ap}, precision ${precision}, recall ${recall}`);
  }
}

async function train({ name, effort, output, ...given }) {
  const recipe = RECIPES[name];
  const work = join(given.work, name);
  mkdirSync(work, { recursive: true });
  const { training, heldBack } = await prepareData(recipe, { ...given, work });
  const objects = training.flatMap((photo) => photo.objects).filter(({ difficult }) => !difficult).length;
  console.log(`${training.length} photos and frames with ${objects} objects; ${heldBack.length} are held back`);
  const data = { recipe, sets: workingSetsOf(training, recipe, SETTINGS) };
  const checkpoint = (network) => join(work, `${network}-${effort}.checkpoint`);
  const firstStage = await fitScanner(data, effort, checkpoint);
  const refiner = await fitRefiner(data, firstStage, effort, checkpoint);
  const detector = await calibrated(recipe, { firstStage, refiner }, heldBack);
  detector.save(output ?? fileURLToPath(new URL(`../../models/${name}.json`, import.meta.url)));
  await printFigures(detector, heldBack);
}

await readingInBulk(() => train(readArguments()));
