// Messages are written with the command's flags. A caller of the library, or from Python or R, knows the options by
// other names.

export type Spelling = 'camelCase' | 'snake_case';

/** Text in quotes is a cell, a name or a whole command, and stays as it is. */
const QUOTED_OR_FLAG =
  /"[^"]*"|(?<![^\s(])--([a-z]+(?:-[a-z]+)*)(?:[= ](none|off|dmy|mdy|-?\d+)(?![\w%=]|[,.]\S))?(=)?/g;

export function respell(message: string, spelling: Spelling): string {
  return message.replace(QUOTED_OR_FLAG, (match, flag?: string, value?: string, equals?: string) => {
    if (flag === undefined) return match;
    const isCamel = spelling === 'camelCase';
    const name = flag.replace(/-(.)/g, (_, letter: string) => (isCamel ? letter.toUpperCase() : `_${letter}`));
    if (value === undefined) return `\`${name}\`${equals ? ' as ' : ''}`;
    return `\`${name}${isCamel ? ': ' : '='}${/\d/.test(value) ? value : `'${value}'`}\``;
  });
}
