// Writes the Python package's option types, and the parameters of its estimator.
import { respell } from '@forestep/core';
import { toSnakeCase } from '../../services/cli/src/bridge/options.js';
import { type Field, type Group, listFields, listGroups, NOTICE, SCHEMAS, wrap } from './catalogue.js';

const TYPES: Record<string, string> = {
  integer: 'int',
  number: 'float',
  boolean: 'bool',
  string: 'str',
  path: 'str | os.PathLike[str]',
  table: 'Data',
  strings: 'Sequence[str]',
  numbers: 'Sequence[float]',
  limits: 'Sequence[float | None]',
  model: 'Model',
  prices: 'Mapping[str, float] | pd.Series[float] | pd.DataFrame',
  generator: 'np.random.RandomState | np.random.Generator',
};

/** The bridge also takes these shapes, and writes them as a command line would. */
const MORE_TYPES: Record<string, string> = {
  members: 'Mapping[str, str | Sequence[str]]',
  field: 'Mapping[str, str | Sequence[str]]',
  thresholds: 'float | Sequence[float] | Mapping[str, float | Sequence[float]]',
  missing: 'float | Sequence[float] | Mapping[str, float | str]',
  against: 'Mapping[str, str | Sequence[str]]',
  above: 'Sequence[float | str]',
  below: 'Sequence[float | str]',
  together: 'Sequence[Sequence[str]] | Mapping[str, str | Sequence[str]]',
  time: 'Sequence[str]',
};

/** An estimator gets its target and weights from `fit`, has one model, and selects among the columns of X. */
const ESTIMATOR_GROUPS = ['Response', 'Candidate', 'Forest', 'Procedure', 'Feature', 'Where'];
const NOT_FOR_ESTIMATORS = ['target', 'weights', 'by', 'out', 'fallback', 'observations', 'on'];
const ALSO_FOR_ESTIMATORS = ['stability', 'categories', 'missing'];

/** scikit-learn's names, each of which goes wherever the option that it stands for does. */
const HABITS: Record<string, Field> = {
  seed: {
    name: 'randomState',
    description: 'Another name for `seed`. A NumPy generator draws one.',
    kinds: ['integer', 'generator'],
    isRequired: false,
  },
  threads: {
    name: 'nJobs',
    description:
      'Another name for `threads`, where -1 means one for each core, and -2 all but one. Inside a worker of joblib, the default is its share of the cores.',
    kinds: ['integer'],
    isRequired: false,
  },
};

const withHabits = (fields: Field[]): Field[] => fields.flatMap((field) => [field, HABITS[field.name] ?? []].flat());

function writeType({ name, kinds }: Field): string {
  const words = kinds.filter((kind) => kind.startsWith('"'));
  const types = [
    ...kinds.map((kind) => TYPES[kind]),
    words.length > 0 && `Literal[${words.join(', ')}]`,
    MORE_TYPES[name],
  ];
  return types.filter(Boolean).join(' | ');
}

const describe = ({ description }: Field, indent: string): string =>
  wrap(respell(description, 'snake_case'), 104).join(`\n${indent}`);

function writeGroup({ name, about, parents, fields }: Group): string {
  const lines = withHabits(fields)
    .filter((field) => field.name !== 'target')
    .map(
      (field) => `    ${toSnakeCase(field.name)}: ${writeType(field)} | None\n    """${describe(field, '    ')}"""\n`,
    );
  const bases = parents.map((parent) => `${parent}Options`).join(', ') || 'TypedDict';
  return `class ${name}Options(${bases}, total=False):\n    """${about}"""\n\n${lines.join('')}`;
}

export function writePython(): string {
  const groups = listGroups(['Select', 'Fit', 'Study', 'Predict', 'Score']);
  const parameters = withHabits([
    ...groups.filter(({ name }) => ESTIMATOR_GROUPS.includes(name)).flatMap(({ fields }) => fields),
    ...listFields(SCHEMAS.Select).filter(({ name }) => ALSO_FOR_ESTIMATORS.includes(name)),
  ]).filter(({ name }) => !NOT_FOR_ESTIMATORS.includes(name));
  const tables = groups.flatMap(({ fields }) => fields).filter(({ kinds }) => kinds.includes('table'));
  return `"""${NOTICE}"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypedDict

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from ._results import Model
    from ._types import Data

#: The options that take a table as well as a path.
TABLE_OPTIONS = ${JSON.stringify([...new Set(tables.map(({ name }) => toSnakeCase(name)))])}


${groups.map(writeGroup).join('\n\n')}

@dataclass(repr=False, eq=False, kw_only=True)
class EstimatorParameters:
    """Parameters
    ----------
${parameters.map((field) => `    ${toSnakeCase(field.name)} : optional\n        ${describe(field, '        ')}\n`).join('')}    progress : bool
        Whether to show a progress bar.
    """

${parameters.map((field) => `    ${toSnakeCase(field.name)}: ${writeType(field)} | None = None\n`).join('')}    progress: bool = False
`;
}
