// Compiles the AssemblyScript kernel and embeds it in a module, so that the package needs no file access.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

mkdirSync('build', { recursive: true });
const flags = '-o build/kernel.wasm -O3 --converge --noAssert --runtime stub --enable simd --use abort=';
const { error } = await asc.main(['kernel/index.ts', ...flags.split(' ')], { stderr: process.stderr });
if (error) process.exit(1);
writeFileSync('build/kernel.js', `export default '${readFileSync('build/kernel.wasm').toString('base64')}';\n`);
