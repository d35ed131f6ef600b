// Prints the addon's C++ sources, one a line: the list that binding.gyp and CMakeLists.txt share.
const { readdirSync } = require('node:fs');
const { join } = require('node:path');

const native = join(__dirname, '..', 'native');
for (const folder of readdirSync(native, { withFileTypes: true }).filter((entry) => entry.isDirectory())) {
  for (const file of readdirSync(join(native, folder.name)).sort()) {
    if (file.endsWith('.cc')) console.log(`native/${folder.name}/${file}`);
  }
}
