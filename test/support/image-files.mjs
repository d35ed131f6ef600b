import sharp from 'sharp';

export function toPng({ data, width, height }) {
  return sharp(data, { raw: { width, height, channels: 3 } })
    .png({ compressionLevel: 1 })
    .toBuffer();
}

/** A few kilobytes that unpack to just over 50 million pixels. */
export function oversizedPng() {
  return sharp(Buffer.alloc(7072 * 7072), { raw: { width: 7072, height: 7072, channels: 1 } })
    .toColourspace('b-w')
    .png()
    .toBuffer();
}
