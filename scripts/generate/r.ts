// Writes the R package's help page of options.
import { respell } from '@forestep/core';
import { toSnakeCase } from '../../services/cli/src/bridge/options.js';
import { type Field, listGroups, NOTICE } from './catalogue.js';

/** The formula and the function's own arguments take the place of these. */
const NOT_IN_R = ['target', 'candidates', 'keep'];

function writeItem({ name, description }: Field): string {
  const text = respell(description, 'snake_case')
    .replace(/[%{}\\]/g, '\\$&')
    .replace(/`(.*?)`/g, '\\code{$1}');
  return `    \\item{\\code{${toSnakeCase(name)}}}{${text}}\n`;
}

export function writeRHelp(): string {
  const sections = listGroups(['Select', 'Study', 'Predict', 'Score']).map(({ name, about, fields }) => {
    const items = fields.filter((field) => !NOT_IN_R.includes(field.name)).map(writeItem);
    return `\\section{${name} options}{\n  ${about.replaceAll('`', '')}\n  \\describe{\n${items.join('')}  }\n}\n`;
  });
  return `% ${NOTICE}
\\name{forestep-options}
\\alias{forestep-options}
\\title{The Options of forestep}
\\description{
  These are the flags of the forestep command, with underscores for dashes. Where a flag takes a list, give a vector.
  Where it takes NAME=COLS, give a named list.
}
${sections.join('')}`;
}
