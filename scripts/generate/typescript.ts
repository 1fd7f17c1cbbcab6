// Spells out the library's option types, so that an editor can show them.
import { respell } from '@forestep/core';
import { type Field, type Group, listGroups, NOTICE, SCHEMAS, type Verb, wrap } from './catalogue.js';

const TYPES: Record<string, string> = {
  integer: 'number',
  path: 'string',
  table: 'string',
  strings: 'readonly string[]',
  numbers: 'readonly (number | string)[]',
  limits: 'readonly (number | null | undefined)[]',
  function: 'CustomLoss',
  model: 'Model',
  prices: 'Readonly<Record<string, number>>',
};

/** These functions return at once, and these take a file that may hold their required options. */
const UNHEARD = ['Effect', 'Simulate'];
const CONFIGURABLE = ['Select', 'Study'];

function writeField({ name, description, kinds, isRequired }: Field): string {
  const lines = wrap(respell(description, 'camelCase').replaceAll('*/', '*\\/'), 110);
  const comment =
    lines.length > 1 ? `/**\n${lines.map((line) => `   * ${line}\n`).join('')}   */` : `/** ${lines[0]} */`;
  const type =
    name === 'recent'
      ? 'Data'
      : [...new Set(kinds.map((kind) => TYPES[kind] ?? kind.replaceAll('"', "'")))].join(' | ');
  return `  ${comment}\n  ${name}${isRequired ? '' : '?'}: ${type};\n`;
}

function writeGroup({ name, about, parents, fields }: Group): string {
  const bases = [
    ...parents.map((own) => `${own}Options`),
    ...(name in SCHEMAS && !UNHEARD.includes(name) ? ['Listeners'] : []),
  ];
  const body = `${bases.length > 0 ? ` extends ${bases.join(', ')}` : ''} {\n${fields.map(writeField).join('')}}\n`;
  if (!CONFIGURABLE.includes(name)) return `/** ${about} */\nexport interface ${name}Options${body}`;
  return `/** ${about} */
export interface Whole${name}Options${body}
/** With a \`config\` file, even the \`target\` may come from there. */
export type ${name}Options = Whole${name}Options | (Partial<Whole${name}Options> & {
/** A JSON file of options, which may hold the required ones. */
config: string });
`;
}

export function writeTypeScript(): string {
  return `// ${NOTICE}
import type { Model } from '@forestep/runs';
import type { CustomLoss } from '@forestep/stepwise';
import type { Data } from '@forestep/table';
import type { Listeners } from '@forestep/execution/listeners';

${listGroups(Object.keys(SCHEMAS) as Verb[])
  .map(writeGroup)
  .join('\n')}`;
}
