import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

const prefix = dirname(dirname(process.execPath));

/** node-gyp's `nodedir`, where Node ships its own headers. They save a download. */
export const localNodeHeaders = existsSync(join(prefix, 'include/node/common.gypi')) ? prefix : undefined;
