// Tracks and counts beside the true ones.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import peer from 'node-moving-things-tracker';
import { Tracker } from 'simdhog';
import { readVideo, watch } from 'simdhog/video';
import { printTable } from '../harness.mjs';
import { scoreTracks } from './metrics.mjs';
import { readMotFile } from './mot-file.mjs';

const LINES_X = [200, 300, 400, 500, 600];
const STARTS = 10;
const framesPerSecond = (name) => (name === 'pets' ? 10 : 25);

/** Every change of side by a true box's middle. */
function trueCrossings(truth, lineX) {
  const [sides, count] = [new Map(), { in: 0, out: 0 }];
  for (const { id, x, width } of truth.flat()) {
    const side = x + width / 2 >= lineX ? 'in' : 'out';
    if ((sides.get(id) ?? side) !== side) count[side]++;
    sides.set(id, side);
  }
  return count;
}

async function printWatch(video, truth) {
  const lines = Object.fromEntries(LINES_X.map((x) => [x, [0, 576].map((y) => [x, y])]));
  const describe = (counts) => {
    const all = LINES_X.reduce((sum, x) => sum + counts[x].in + counts[x].out, 0);
    return { 'crossings of x = 400': `${counts[400].in} in, ${counts[400].out} out`, 'of five lines': all };
  };
  const rows = [];
  for (const follow of [true, false]) {
    const camera = watch(video, { minHeight: 60, lines, follow });
    const tracks = [];
    for await (const { objects } of camera) tracks.push(objects);
    const { idf1, mota, switches } = scoreTracks(truth, tracks);
    const scores = { IDF1: idf1.toFixed(3), MOTA: mota.toFixed(3), switches };
    rows.push({ way: follow ? '`watch`' : '`follow: false`', ...scores, ...describe(camera.counts.lines) });
  }
  const counts = Object.fromEntries(LINES_X.map((x) => [x, trueCrossings(truth, x)]));
  printTable('pets', [...rows, { way: 'the truth', IDF1: '', MOTA: '', switches: '', ...describe(counts) }]);
}

async function* framesFrom(start, video) {
  for await (const frame of readVideo(video)) if (frame.index >= start) yield frame;
}

/** One swap of two identities moves IDF1 by several hundredths, so one run says little. */
async function printSpread(video, truth) {
  const runs = [];
  for (let start = 0; start < STARTS; start++) {
    const tracks = [];
    for await (const { objects } of watch(framesFrom(start, video), { minHeight: 60 })) tracks.push(objects);
    runs.push(scoreTracks(truth.slice(start), tracks));
  }
  const rows = ['idf1', 'mota'].map((measure) => {
    const values = runs.map((run) => run[measure]);
    const figures = [values.reduce((sum, value) => sum + value) / STARTS, Math.min(...values), Math.max(...values)];
    const [mean, least, most] = figures.map((figure) => figure.toFixed(3));
    return { measure: measure.toUpperCase(), mean, least, most };
  });
  printTable(`pets, started at each of its first ${STARTS} frames`, rows);
}

function ourTracks(detections, rate, options) {
  const tracker = new Tracker(options);
  return detections.map((boxes, frame) => tracker.update(boxes, { time: frame / rate }));
}

/** A zombie is an object that was missed in this frame. */
function peerTracks(detections, showsZombies) {
  peer.Tracker.reset();
  return detections.map((boxes, frame) => {
    const centred = boxes.map(({ x, y, width: w, height: h, score }) => {
      return { x: x + w / 2, y: y + h / 2, w, h, confidence: score, name: 'person' };
    });
    peer.Tracker.updateTrackedItemsWithNewFrame(centred, frame);
    return peer.Tracker.getJSONOfTrackedItems(false)
      .filter(({ isZombie }) => showsZombies || !isZombie)
      .map(({ id, x, y, w, h }) => ({ id, x: x - w / 2, y: y - h / 2, width: w, height: h }));
  });
}

function printTrackers(sequences) {
  const trackers = {
    '`Tracker`': (detections, rate) => ourTracks(detections, rate),
    '`Tracker`, `smooth`': (detections, rate) => ourTracks(detections, rate, { smooth: true }),
    'node-moving-things-tracker': (detections) => peerTracks(detections, true),
    'the same without its missed objects': (detections) => peerTracks(detections, false),
  };
  const rows = Object.entries(trackers).map(([tracker, track]) => {
    const scores = readdirSync(sequences).map((name) => {
      const [truth, detections] = ['gt.txt', 'det.txt'].map((file) => readMotFile(join(sequences, name, file)));
      return [name, scoreTracks(truth, track(detections, framesPerSecond(name))).idf1];
    });
    scores.push(['mean', scores.reduce((sum, [, idf1]) => sum + idf1, 0) / scores.length]);
    return { tracker, ...Object.fromEntries(scores.map(([name, idf1]) => [name, idf1.toFixed(3)])) };
  });
  printTable('IDF1 on given detections, with default options and no images', rows);
}

export async function accuracy({ video, sequences }) {
  if (!sequences) throw new Error('The accuracy needs --sequences FOLDER.');
  const truth = readMotFile(join(sequences, 'pets', 'gt.txt'));
  await printWatch(video, truth);
  await printSpread(video, truth);
  printTrackers(sequences);
}
