// npm run bench [-- SECTION...]. REPEATS sets how many times each side runs. Leave the machine alone meanwhile.

import { cpus, totalmem } from 'node:os';
import { adapting } from './adapting.js';
import { budgets } from './answers/budgets.js';
import { events } from './answers/events.js';
import { gaps } from './answers/gaps.js';
import { boosting } from './boosting.js';
import { latency, overhead, realGroups, throughput } from './cluster.js';
import { coverage } from './coverage.js';
import { gauges } from './gauges.js';
import { groups, oneRow } from './groups.js';
import { handover } from './handover.js';
import { huge, hugeOnThreads } from './huge/index.js';
import { fit, prediction, selection } from './peers.js';
import { replay } from './replay.js';
import { resident } from './resident.js';
import { rows } from './rows.js';
import { caps, loading, startup, wide } from './scale.js';
import { selecting } from './selecting/index.js';
import { skill } from './skill/index.js';
import { overview, paperShape } from './studies.js';
import { timeLeft } from './time-left.js';
import { falseAlarms } from './trust.js';
import { truths } from './truths.js';
import { selectors, whole } from './whole.js';

const USUAL = { whole, fit, selection, prediction, startup };
const SECTIONS = {
  ...USUAL,
  selecting,
  budgets,
  gaps,
  events,
  skill,
  adapting,
  selectors,
  replay,
  realGroups,
  latency,
  boosting,
  rows,
  huge,
  hugeOnThreads,
  truths,
  wide,
  groups,
  oneRow,
  caps,
  loading,
  handover,
  resident,
  overhead,
  throughput,
  falseAlarms,
  coverage,
  gauges,
  paperShape,
  overview,
  timeLeft,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(USUAL);
const unknown = names.find((name) => !(name in SECTIONS));
if (unknown) throw new Error(`There is no section ${unknown}. Choose from ${Object.keys(SECTIONS).join(', ')}.`);
console.log(
  `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`,
);
for (const name of names) await SECTIONS[name]();
