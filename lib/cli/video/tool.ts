// Runs ffmpeg and ffprobe.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { resolve } from 'node:path';
import { beforeEnd } from '../before-end';

const MOST_COMPLAINT_CHARACTERS = 4096;

/** A path in the one form that ffmpeg cannot take for an option or for another protocol. */
export function fileUrl(path: string): string {
  return `file:${resolve(path)}`;
}

/** The arguments that read a file. The whitelist also binds what a playlist under a video's name refers to. */
export function inputArguments(path: string): string[] {
  return ['-protocol_whitelist', 'file', '-i', fileUrl(path)];
}

export interface Outcome {
  succeeded: boolean;
  /** What went wrong. A tool that succeeds in spite of damaged data complains too. */
  complaint: string | undefined;
}

function summarise(stderr: string): string | undefined {
  const lines = stderr.split(/[\r\n]+/).map((line) => line.replace(/^(\[[^\]]*\] *)+|^file:.*: /, '').trim());
  return [...new Set(lines.filter(Boolean))].slice(0, 2).join('; ') || undefined;
}

function whyNotStarted(name: string, error: NodeJS.ErrnoException): string {
  if (error.code !== 'ENOENT') return `${name} did not start: ${error.message}`;
  return `video needs ffmpeg, and ${name} is not on the PATH. Install it, as with "apt install ffmpeg" or "brew install ffmpeg"`;
}

export class Tool {
  readonly child: ChildProcessWithoutNullStreams;
  /** Never rejects. */
  readonly outcome: Promise<Outcome>;

  constructor(name: 'ffmpeg' | 'ffprobe', args: readonly string[]) {
    const child = spawn(name, ['-loglevel', 'error', ...args], { env: { ...process.env, AV_LOG_FORCE_NOCOLOR: '1' } });
    const cancel = beforeEnd(() => this.kill());
    let stderr = '';
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      if (stderr.length < MOST_COMPLAINT_CHARACTERS) stderr += text;
    });
    // The outcome says why a tool stopped reading.
    child.stdin.on('error', () => {});
    this.child = child;
    this.outcome = new Promise<Outcome>((settle) => {
      child.on('error', (error) => settle({ succeeded: false, complaint: whyNotStarted(name, error) }));
      child.on('close', (status, signal) => {
        const ending = status === 0 ? undefined : `${name} ended with ${signal ?? `status ${status}`}`;
        settle({ succeeded: status === 0, complaint: summarise(stderr) ?? ending });
      });
    }).finally(cancel);
  }

  kill(): void {
    // A child that did not start has no id.
    if (this.child.pid !== undefined) this.child.kill('SIGKILL');
    this.child.stdout.destroy();
  }
}
