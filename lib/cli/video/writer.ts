import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Image } from '../../image';
import { beforeEnd } from '../before-end';
import type { VideoProperties } from './reader';
import { fileUrl, Tool } from './tool';

/** Encodes packed RGB frames of one size as an MP4 file, which appears whole or not at all. */
export class VideoWriter {
  readonly #temporary: string;
  readonly #cancelCleanUp = beforeEnd(() => this.close());
  #encoder: Tool | undefined;

  constructor(
    readonly path: string,
    readonly properties: VideoProperties,
  ) {
    this.#temporary = join(dirname(path), `.${randomUUID()}.tmp`);
  }

  #start({ width, height }: Image): Tool {
    const { rate, pixelShape } = this.properties;
    return new Tool('ffmpeg', [
      ...['-f', 'rawvideo', '-pix_fmt', 'rgb24', '-s', `${width}x${height}`, '-framerate', rate, '-i', 'pipe:0'],
      // Players want 4:2:0, which needs even sides.
      ...['-vf', `pad=ceil(iw/2)*2:ceil(ih/2)*2,setsar=${pixelShape}:max=65535`, '-pix_fmt', 'yuv420p'],
      // The matrix that ffmpeg converts with; untold, players assume another for large pictures.
      ...['-colorspace', 'smpte170m'],
      // The codec is left to ffmpeg: H.264 if it has that, else MPEG-4. Each heeds its own options.
      ...['-preset', 'veryfast', '-q:v', '3', '-movflags', '+faststart', '-f', 'mp4', fileUrl(this.#temporary)],
    ]);
  }

  async #fail(encoder: Tool): Promise<never> {
    throw new Error(`cannot write ${this.path}: ${(await encoder.outcome).complaint ?? 'ffmpeg stopped early'}`);
  }

  /** Resolves once ffmpeg has taken the frame. */
  async write(frame: Image): Promise<void> {
    this.#encoder ??= this.#start(frame);
    const encoder = this.#encoder;
    const error = await new Promise((settle) => encoder.child.stdin.write(frame.data, settle));
    if (error) await this.#fail(encoder);
  }

  async finish(): Promise<void> {
    const encoder = this.#encoder;
    if (!encoder) return;
    encoder.child.stdin.end();
    if (!(await encoder.outcome).succeeded) await this.#fail(encoder);
    await rename(this.#temporary, this.path);
  }

  /** Discards the video unless it was finished. */
  close(): void {
    this.#cancelCleanUp();
    this.#encoder?.kill();
    if (this.#encoder) rmSync(this.#temporary, { force: true });
  }
}
