// The files that follow from the option schemas. A test checks that they are current.
import { writePython } from './python.js';
import { writeRHelp } from './r.js';
import { writeReference } from './reference.js';
import { writeTypeScript } from './typescript.js';

export const GENERATED: Record<string, () => string> = {
  'docs/commands.md': writeReference,
  'packages/library/src/option-types.ts': writeTypeScript,
  'packages/python/src/forestep/_options.py': writePython,
  'packages/r/man/forestep-options.Rd': writeRHelp,
};
