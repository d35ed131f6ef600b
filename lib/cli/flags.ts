// What holds for the flags of every command.
import type { Command } from 'commander';
import { usageError } from './support';

// Other flags are named after the library's options.
const FLAG_OF_OPTION = new Map([['winSize', 'window']]);

/** Commander takes whatever follows a flag for its value: `--draw --json` would make a folder called --json. */
export function refuseMissingValues(command: Command): void {
  for (const option of command.options) {
    const value: unknown = command.getOptionValue(option.attributeName());
    if (typeof value === 'string' && (value === '' || value.startsWith('--'))) {
      throw usageError(`${option.long} needs a value, got '${value}'`);
    }
  }
}

/** The library's message in the command's terms: `minHeight` becomes `--min-height`. Paths and quotes stay. */
export function nameFlags(message: string, command: Command): string {
  return message.replace(/(?<=^| )[a-z]+(?:[A-Z][a-z]+)+(?=$|[ ,;])/g, (name) => {
    const flag = FLAG_OF_OPTION.get(name) ?? name;
    return command.options.find((option) => option.attributeName() === flag)?.long ?? name;
  });
}
