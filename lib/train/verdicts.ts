// What held-back scores say about a model.

export interface HeldBackScores {
  positives: number[];
  negatives: number[];
}

export interface Metrics {
  accuracy: number;
  precision: number;
  recall: number;
}

/** A search meets far more background than objects, so a false alarm must weigh more than a miss. */
const MISSES_PER_FALSE_ALARM = 5;

/** Best first; among equal scores the negatives lead, so that a tie earns nothing. */
function ranked({ positives, negatives }: HeldBackScores): { score: number; isObject: boolean }[] {
  const tagged = (scores: number[], isObject: boolean) => scores.map((score) => ({ score, isObject }));
  return [...tagged(negatives, false), ...tagged(positives, true)].sort((a, b) => b.score - a.score);
}

export function averagePrecisionOf(scores: HeldBackScores): number {
  let found = 0;
  let sum = 0;
  for (const [rank, { isObject }] of ranked(scores).entries()) if (isObject) sum += ++found / (rank + 1);
  return sum / scores.positives.length;
}

/** The middle of the gap between scores where mistakes cost least, kept between the classifier's boundary and margin. */
export function thresholdFor(scores: HeldBackScores): number {
  const list = ranked(scores);
  let [gain, best, threshold] = [0, 0, 0];
  for (const [rank, { score, isObject }] of list.entries()) {
    gain += isObject ? 1 : -MISSES_PER_FALSE_ALARM;
    if (gain > best) [best, threshold] = [gain, (score + Math.max(list[rank + 1]?.score ?? -1, -1)) / 2];
  }
  return Math.round(Math.min(Math.max(threshold, 0), 1) * 100) / 100;
}

export function metricsAt(threshold: number, { positives, negatives }: HeldBackScores): Metrics {
  const [found, alarms] = [positives, negatives].map((scores) => scores.filter((score) => score >= threshold).length);
  return {
    accuracy: (found + negatives.length - alarms) / (positives.length + negatives.length),
    precision: found > 0 ? found / (found + alarms) : 0,
    recall: found / positives.length,
  };
}
