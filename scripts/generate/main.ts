import { writeFileSync } from 'node:fs';
import { GENERATED } from './files.js';

for (const [path, write] of Object.entries(GENERATED)) writeFileSync(path, write());
