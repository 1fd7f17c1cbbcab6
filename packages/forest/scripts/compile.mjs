// Compiles the AssemblyScript kernel and embeds it in a module, so that the package needs no file access.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

mkdirSync('build', { recursive: true });
// Warning 112 is about vectors that cross to the host, and none does.
const flags =
  '-o build/kernel.wasm -O3 --converge --noAssert --runtime stub --enable simd --use abort= --disableWarning 112';
const { error } = await asc.main(['kernel/index.ts', ...flags.split(' ')], { stderr: process.stderr });
if (error) process.exit(1);
writeFileSync('build/kernel.js', `export default '${readFileSync('build/kernel.wasm').toString('base64')}';\n`);
