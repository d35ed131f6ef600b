import { fileURLToPath } from 'node:url';
import { crop, readImage } from 'simdhog';

/** A part of the example photo with two people in it, small enough to be searched often. */
export async function readTwoPeople() {
  return crop(
    await readImage(fileURLToPath(new URL('../../examples/people.jpg', import.meta.url))),
    [550, 130, 130, 140],
  );
}
