// The photos that the shipped models learn from; docs/shipped-models.md credits them.
import { readdirSync } from 'node:fs';
import { basename, join, parse } from 'node:path';
import { internal } from '../internal.mjs';

const { listImageFiles } = internal('image/list');
const { loadLabelledPhotos } = internal('data/labelled-photos');

const unlabelled = (folder) => listImageFiles(folder).map((image) => ({ name: image, image, objects: [] }));
const labelled = async (folder, labels = 'labels') =>
  (await loadLabelledPhotos({ images: join(folder, 'images'), annotations: join(folder, labels) })).photos;
const inSplits = async (folder, splits) =>
  (await Promise.all(splits.map((split) => labelled(join(folder, split))))).flat();
/** Roboflow adds a hash to the name of each altered copy. */
const originalName = ({ image }) => parse(image).name.replace(/_[a-z]+\.rf\..*/i, '');
const oneCopyEach = (photos) => [...new Map(photos.map((photo) => [originalName(photo), photo])).values()];
const oneIn = (count, photos) => photos.filter((_, index) => index % count === 0);

/**
 * By the flag that names the folder. `heldBack` holds back one run of neighbours in so many, since neighbours often show
 * one scene. `inTiles` has the teacher look closer too, where there are many small people.
 */
export const SOURCES = {
  inria: { list: (folder) => labelled(folder, 'annotations'), heldBack: 8, inTiles: true },
  stanford: { list: unlabelled, heldBack: 24 },
  leeds: { list: unlabelled },
  'open-images': { list: labelled, heldBack: 10 },
  capston: { list: async (folder) => oneCopyEach(await inSplits(folder, ['test', 'valid', 'train'])), heldBack: 10 },
  // Frames of a few videos.
  indoor: { list: async (folder) => oneIn(12, await inSplits(folder, ['train', 'valid'])) },
};
const RUN = 4;

/** @param folders By source, and `exclude`: photos with the names of those in it are for measuring, and left out. */
export async function listPhotos(sources, folders) {
  const excluded = new Set(readdirSync(folders.exclude).map((name) => parse(name).name));
  const all = [];
  for (const source of sources) {
    const { list, heldBack = Number.POSITIVE_INFINITY, inTiles } = SOURCES[source];
    const photos = (await list(folders[source])).filter((photo) => !excluded.has(originalName(photo)));
    photos.sort((a, b) => (basename(a.image) < basename(b.image) ? -1 : 1));
    for (const [index, photo] of photos.entries()) {
      const isHeldBack = Math.floor(index / RUN) % heldBack === heldBack - 1;
      all.push({ ...photo, key: `${source}/${basename(photo.image)}`, source, isHeldBack, inTiles });
    }
  }
  return all;
}
