import { Detector } from 'simdhog';

export const detector = Detector.people();

export function percentile(values, fraction) {
  const sorted = [...values].sort((a, b) => a - b);
  return sorted[Math.max(0, Math.ceil(fraction * sorted.length) - 1)];
}

/** Runs `count` copies of `loop` side by side. */
export const inParallel = (count, loop) => Promise.all(Array.from({ length: count }, loop));
