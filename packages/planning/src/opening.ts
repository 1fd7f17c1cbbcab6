// Decides how much of a table is read here: all of it, a sample, or only a glance, where the tasks read it in place.
import { counted, FORMAT, listed, quote } from '@forestep/core';
import { featureInputs, type JoinOptions, readWithObservations } from '@forestep/features';
import { storedBatch } from '@forestep/local';
import type { Place, PlanOptions } from '@forestep/specs';
import { methodOf, resolveSettings } from '@forestep/stepwise';
import {
  type Catalogue,
  type Data,
  describeReading,
  findCatalogue,
  HELD_CELLS,
  knownNames,
  type ReadRequest,
  readSample,
  type Table,
} from '@forestep/table';

/** A selection or a fit reads a huge table in place, and a study draws a sample of it. Without this, all is read. */
export interface Sparing {
  by: 'place' | 'sample';
  options: PlanOptions & { out?: string };
  onNotice?(message: string, kind: 'info'): void;
}

function isHuge({ rows }: Catalogue, columns: number, { options }: Sparing): boolean {
  const settings = resolveSettings(options);
  return rows * columns > HELD_CELLS || (!options.by && rows > methodOf(settings).mostRows(settings));
}

/** Returns why no task could do with a stretch of the rows, if so. */
function findObstacle(catalogue: Catalogue, chosen: string[], { by: way, options }: Sparing): string | undefined {
  const { names, columns, constants } = catalogue;
  const { by = [], time, target, angles = [], out } = options;
  const settings = resolveSettings(options);
  const scattered = knownNames(names, by).filter((name) => !constants.every((own) => own.has(name)));
  const list = chosen.find((name) => columns.get(name)?.isList);
  const obstacles: [unknown, string][] = [
    [!Number.isFinite(methodOf(settings).mostRows(settings)), 'these settings learn from all rows at once'],
    [out !== undefined && (storedBatch(out)?.format ?? FORMAT) < FORMAT, 'an earlier release began this run so'],
    [options.observations, '--observations joins whole tables'],
    [options.spread, '--spread makes one row of several'],
    [way === 'sample' && by.length > 0, 'a sample would leave each group too few rows'],
    [way === 'sample' && options.adapt, '--adapt follows every row'],
    [scattered.length > 0, `its files are not divided by ${listed(scattered.map(quote))}`],
    [options.fallback, '--fallback pools all groups'],
    [list, `the column ${quote(list ?? '')} holds lists`],
    [time?.includes(',') && !names.includes(time), '--time is put together from several columns'],
    [knownNames(knownNames(names, angles), [target]).length > 0, 'the target is a direction'],
  ];
  return obstacles.find(([holds]) => holds)?.[1];
}

/** Returns the columns whose cells decide something before the run starts. */
function listNamed({ names }: Catalogue, options: PlanOptions): string[] {
  const { target, minus, time, blockBy, weights, site, by = [] } = options;
  return [
    ...[target, minus, time, blockBy, weights, site].flatMap((name) => name ?? []),
    ...by,
    ...featureInputs(names, options),
  ];
}

export async function openTable(
  data: Data,
  request: ReadRequest & JoinOptions,
  sparing?: Sparing,
): Promise<{ table: Table; place?: Place }> {
  const readAll = async (): Promise<{ table: Table }> => ({ table: await readWithObservations(data, request) });
  const catalogue = sparing && (await findCatalogue(data, { ...request, typesAreOptional: true }, sparing.options.by));
  if (!catalogue) return readAll();
  const chosen = [...new Set(request.choose?.(catalogue.names) ?? catalogue.names)];
  if (!isHuge(catalogue, chosen.length, sparing)) return readAll();
  const obstacle = findObstacle(catalogue, chosen, sparing);
  if (obstacle) {
    sparing.onNotice?.(`All ${counted(catalogue.rows, 'row')} are read on this machine, since ${obstacle}.`, 'info');
    return readAll();
  }
  if (sparing.by === 'sample') {
    const settings = resolveSettings(sparing.options);
    const rows = Math.min(methodOf(settings).mostRows(settings), Math.ceil(HELD_CELLS / chosen.length));
    return {
      table: await readSample(catalogue, { rows, seed: settings.seed }, (own) => readWithObservations(own, request)),
    };
  }
  const { table, ...glance } = await (await import('@forestep/table/parquet')).glanceAt(
    catalogue,
    request,
    listNamed(catalogue, sparing.options),
  );
  return { table, place: { ...glance, catalogue, request, reading: describeReading(table) } };
}
