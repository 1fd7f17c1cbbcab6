// What the pages of a run, of one of its groups and of one of its parts hold.

import { type Content, html, note, reportBody } from '@forestep/charts';
import { InputError, listed } from '@forestep/core';
import { assemble, type Batch, type Ending, labelRun, soleResult } from '@forestep/runs';
import type { Selection } from '@forestep/stepwise';
import { listGiven } from '@forestep/stepwise';
import { describeKey } from '@forestep/table';
import { Recent } from './recent.js';
import { findGroup, type Group, hasResult, listGroups, type Part, type RunDetail, type RunReader } from './runs.js';
import { liveSteps } from './steps.js';
import { drawGrid, drawGridSearch, drawParts, type GridQuery, linkToGroup } from './views/grid.js';
import { drawActions, drawFailures, drawPartStatus, drawStatus, drawSteps } from './views/run.js';

/** Every page of a run has these parts, in this order, so that an update always finds its place. */
export const EMPTY_RUN = {
  head: '',
  trouble: '',
  actions: '',
  status: '',
  failures: '',
  search: '',
  grid: '',
  body: '',
};

export type RunPage = { title: string } & Partial<Record<keyof typeof EMPTY_RUN, Content>>;

/** Draws how a finished fold or simulated table came to its variables. Results of format 2 and earlier do not say. */
function drawSelection(batch: Batch, { key }: Part, ending: Ending): Content {
  const { selection, selected } = soleResult([ending]) as { selection?: Selection; selected?: string[] };
  const quick = batch.kind === 'experiment' ? ['default', 'thorough'].includes(key.method) : 'within' in batch.settings;
  return [
    selected && html`<p class="answer">Selected: ${listed(selected, 30) || 'no variable'}.</p>`,
    selection &&
      drawSteps('How the variables were chosen', { ...selection, given: listGiven(selection), undecided: [], quick }),
  ];
}

export class RunPages {
  /** What has ended is drawn once. */
  private readonly reports = new Recent<Content>(20);

  constructor(
    private readonly reader: RunReader,
    private readonly readOnly: boolean,
  ) {}

  async whole(run: RunDetail, query: GridQuery): Promise<RunPage> {
    const { id, parts, kind } = run;
    const groups = listGroups(run);
    const isFinished = run.ended !== undefined && run.runs.done > 0;
    // The report of many groups has its own list of them.
    const hasGrid = groups.length > 1 && (!isFinished || kind === 'experiment');
    const hasParts = groups.length === 1 && (parts.length > 1 || kind === 'study' || kind === 'experiment');
    const report = async (): Promise<Content> => {
      const { batch, endings } = await this.reader.finished(id);
      return html`${reportBody(assemble(batch, endings).document, batch, (group) => linkToGroup(run, group))}`;
    };
    return {
      title: `${run.title} ${run.options}`.trim(),
      head: html`<h1>${run.title}</h1>${note(run.options)}`,
      actions: drawActions(run, { readOnly: this.readOnly, isPart: false, files: isFinished && `/api/runs/${id}` }),
      status: drawStatus(run),
      search: hasGrid && drawGridSearch(run, query),
      grid: hasGrid ? drawGrid(run, query) : hasParts && drawParts(run, groups[0]),
      failures: !hasParts && drawFailures(run),
      body: isFinished
        ? await this.reports.get(`${id} ${run.ended}`, report)
        : parts.length === 1 && (await this.drawLive(run, parts[0])),
    };
  }

  async group(run: RunDetail, index: string): Promise<RunPage> {
    const group = findGroup(run, index);
    if (run.kind !== 'study' && run.kind !== 'experiment') return this.part(run, index);
    return {
      ...this.frame(run, describeKey(group.key) || 'all rows', group),
      grid: drawParts(run, group),
      body: hasResult(run, group) && (await this.drawEnded(run, group.parts)),
    };
  }

  async part(run: RunDetail, index: string): Promise<RunPage> {
    const part: Part | undefined = /^\d+$/.test(index) ? run.parts[Number(index)] : undefined;
    if (!part) throw new InputError(`Run ${run.id} has no group or fold ${index}.`);
    const group = listGroups(run).find(({ parts }) => parts.includes(part)) as Group;
    const others = run.kind === 'study' ? 'The folds of this group' : 'The repeats of this cell';
    return {
      ...this.frame(run, labelRun(part) || 'all rows', run.kind === 'study' ? undefined : group),
      status: [
        drawPartStatus(part),
        group.parts.length > 1 && html`<p><a href="${linkToGroup(run, group.index)}">${others}</a></p>`,
      ],
      body: part.run?.state === 'done' ? await this.drawEnded(run, [part], true) : await this.drawLive(run, part),
    };
  }

  /** The page of a `group` offers its files. */
  private frame(run: RunDetail, name: string, group?: Group): RunPage {
    const files = group !== undefined && hasResult(run, group) && `/api/runs/${run.id}/groups/${group.index}`;
    return {
      title: `${name}: ${run.title}`,
      head: html`<h1><a href="/runs/${run.id}">${run.title}</a>: ${name}</h1>${note(run.options)}`,
      actions: drawActions(run, { readOnly: this.readOnly, isPart: true, files }),
    };
  }

  private async drawLive(run: RunDetail, part: Part): Promise<Content> {
    const live = part.run && (await liveSteps(this.reader.store, run.id, part.index));
    return live && drawSteps('So far', live);
  }

  private drawEnded(run: RunDetail, parts: Part[], withSteps = false): Promise<Content> {
    const key = [run.id, run.created, withSteps, ...parts.map((part) => `${part.index} ${part.run?.state}`)].join();
    return this.reports.get(key, async () => {
      const { batch, endings } = await this.reader.excerpt(run, parts);
      const steps = withSteps && batch.kind !== 'selection' && drawSelection(batch, parts[0], endings[0]);
      if (batch.kind === 'experiment') return html`${steps}`;
      return html`${steps}${reportBody(assemble(batch, endings).document, batch, (group) => linkToGroup(run, group))}`;
    });
  }
}
