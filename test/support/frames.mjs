import { fileURLToPath } from 'node:url';
import { crop, readImage, resize } from 'simdhog';

export const PHOTO = fileURLToPath(new URL('../../examples/people.jpg', import.meta.url));
export const photo = await readImage(PHOTO);

/** The example photo at another size. */
export const frameOf = (width, height) => resize(photo, [width, height]);

/** One of 200 different small views of two people, in a buffer of its own. */
export function smallFrame(index) {
  const view = crop(photo, [530 + (index % 20), 115 + (Math.floor(index / 20) % 10), 150, 160]);
  const { data, ...shape } = resize(view, [view.width, view.height]);
  return { ...shape, data: new Uint8Array(data) };
}
