// Training: npm run bench -- training [--vehicles FOLDER] [--people FOLDER] [--only PART] [--turns N]
// The vehicles' folder holds positives/ and negatives/, all 64x64; the people's holds positives/ and backgrounds/.
import { parseArgs } from 'node:util';
import { peopleAgainstScript, peopleWithDefaults } from './training/people.mjs';
import { solverAgainstSklearn, vehicleAccuracy } from './training/vehicles.mjs';

const PARTS = [
  { name: 'accuracy', data: 'vehicles', measure: vehicleAccuracy },
  { name: 'solver', data: 'vehicles', measure: solverAgainstSklearn },
  { name: 'memory', data: 'people', measure: peopleWithDefaults },
  { name: 'script', data: 'people', measure: peopleAgainstScript },
];

export async function run(args) {
  const text = { type: 'string' };
  const { values } = parseArgs({ args, options: { vehicles: text, people: text, only: text, turns: text } });
  const chosen = PARTS.filter(({ name, data }) => values[data] && name === (values.only ?? name));
  if (chosen.length === 0) {
    const parts = PARTS.map(({ name, data }) => `${name} (${data})`).join(', ');
    console.error(`Give --vehicles FOLDER, --people FOLDER or both. --only picks one of ${parts}.`);
    process.exit(2);
  }
  for (const { data, measure } of chosen) await measure(values[data], Number(values.turns ?? 3));
}
