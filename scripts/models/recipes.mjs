// All that sets the two shipped models apart.
import { internal } from '../internal.mjs';

const { BOX_OFFSETS } = internal('detect/network');
const { refinerShape, scannerShape } = internal('train/photos/architectures');

/** Photographs show many who sit or are cut off, and cameras many who stand or walk. */
const isUpright = ({ width, height }) => height > 2 * width;

const layer = (width, height, stride, outputs) => ({ kernel: { width, height }, stride, outputs });
/** For a patch of 10x20 cells. Its first layer keeps them all, where the usual refiner's halves them. */
const PEOPLE_LAYERS = [
  layer(2, 2, 1, 32),
  layer(3, 3, 2, 48),
  { ...layer(2, 3, 1, 64), dropout: 0.1 },
  layer(3, 7, 1, 128),
  layer(1, 1, 1, BOX_OFFSETS + 1),
];

export const RECIPES = {
  pedestrians: {
    label: 'person',
    teacher: { name: 'DEIMv2-femto', certain: 0.8, sure: 0.5, doubtful: 0.27, ofPeople: true },
    /** How many times each source's photos count. INRIA has nearly all the streets. */
    weights: { inria: 5, 'open-images': 1.5, capston: 1.5, indoor: 1, stanford: 1, leeds: 0.25, frames: 0.55 },
    weightOf: (box) => (isUpright(box) ? 2.5 : 1),
    frames: {
      count: 16_000,
      heights: [44, 150],
      fromAbove: 0.3,
      cutOff: 0.15,
      hidden: 0.25,
      empty: 0.25,
      turn: 0.05,
      leastShown: 0.33,
      sceneWeight: ({ source }) => ({ inria: 10, capston: 2, leeds: 0.15 })[source] ?? 1,
      objectWeight: (box, { source }) => (isUpright(box) ? 3 : 1) * ({ inria: 2.5, leeds: 0.3 }[source] ?? 1),
    },
    scanner: {
      shape: scannerShape({ width: 14, height: 36 }, 1, { first: 48, fine: 32, coarse: 80 }),
      crops: 6_000_000,
      cropSide: 16,
      peakRate: 0.003,
    },
    refiner: {
      shape: { ...refinerShape({ width: 24, height: 64 }, 1), layers: PEOPLE_LAYERS },
      samples: 22_000_000,
      batchSize: 192,
      // The teacher's doubtful boxes are ignored already, so the surest false alarms are worth learning.
      mining: { mostCandidates: 1_300_000, suspectScore: 1 },
    },
    heights: { learned: 40, mined: 48, searched: 64 },
    suppression: { overlap: 0.45 },
    scoring: { candidateBoxShare: 0.5 },
    candidates: { candidateOverlap: 0.7 },
    threshold: 0.64,
  },
  faces: {
    label: 'face',
    teacher: { name: 'YuNet', longestSide: 416, sure: 0.75, doubtful: 0.35 },
    weights: { inria: 1, 'open-images': 1, capston: 1, indoor: 1, stanford: 1, frames: 1.5 },
    frames: {
      count: 1500,
      heights: [20, 70],
      fromAbove: 0.15,
      cutOff: 0.05,
      turn: 0.12,
      leastShown: 0.7,
      sceneWeight: ({ source }) => (source === 'inria' ? 4 : 1),
      objectWeight: () => 1,
    },
    scanner: { shape: scannerShape({ width: 20, height: 25 }, 1), crops: 800_000, peakRate: 0.0035 },
    refiner: { shape: refinerShape({ width: 32, height: 40 }, 1), samples: 1_500_000, batchSize: 96 },
    heights: { learned: 22, mined: 24, searched: 32 },
    suppression: { overlap: 0.3, contained: 0.8 },
    scoring: { priorShare: 0.6 },
    threshold: 0.7,
  },
};
