// A Delta Lake table keeps the files of its earlier versions beside those of the current one. Only its log tells them
// apart: a checkpoint with the state at one version, and a file of changes for each later one.
import { unescape as unescapePath } from 'node:querystring';
import { byName, errorMessage, groupBy, InputError, inBatches, listed } from '@forestep/core';
import * as z from 'zod';

const texts = z.record(z.string(), z.string().nullish());
const fileSchema = z.object({
  path: z.string(),
  partitionValues: texts.nullish(),
  modificationTime: z.coerce.number().nullish(),
  deletionVector: z.object({ pathOrInlineDv: z.string(), offset: z.coerce.number().nullish() }).nullish(),
});
const actionSchema = z.object({
  add: fileSchema.nullish(),
  remove: fileSchema.nullish(),
  sidecar: z.object({ path: z.string() }).nullish(),
  metaData: z.object({ configuration: texts.nullish() }).nullish(),
  protocol: z.object({ minReaderVersion: z.number(), readerFeatures: z.array(z.string()).nullish() }).nullish(),
});

type Action = z.output<typeof actionSchema>;
type Added = z.output<typeof fileSchema>;

/** A table's log: the names in its folder, and what fetches one of those files. */
export interface Log {
  table: string;
  names: string[];
  fetch(name: string): Promise<ArrayBuffer>;
}

const LOG_FILE = /^(\d{20})\.(?:json|(checkpoint)(?:\.\d{10}\.(\d{10})|\.[\da-f-]{36})?\.(?:parquet|json))$/;
/** These change nothing for a reader of whole files, or are checked where they are used. */
const KNOWN_FEATURES =
  /^(columnMapping|deletionVectors|timestampNtz|typeWidening|v2Checkpoint|vacuumProtocolCheck|variantType)(-preview)?$/;
/** More hide a store's delay better, and hold more of the log in memory. */
const FILES_AT_ONCE = 32;

/** Returns the files of the last whole checkpoint, and then those of each later version. */
function listNeeded({ table, names }: Log): string[] {
  const files = names.flatMap((name) => {
    const [, version, checkpoint, parts] = LOG_FILE.exec(name) ?? [];
    return version ? { name, version: Number(version), isCheckpoint: checkpoint !== undefined, parts } : [];
  });
  const checkpoints = files.filter(({ isCheckpoint }) => isCheckpoint);
  const whole = [...groupBy(checkpoints, ({ name, version, parts }) => (parts ? `${version} ${parts}` : name)).values()]
    .filter((own) => own.length === Number(own[0].parts ?? 1))
    .sort((a, b) => a[0].version - b[0].version)
    .at(-1);
  const first = whole ? whole[0].version + 1 : 0;
  const changes = files.filter(({ isCheckpoint, version }) => !isCheckpoint && version >= first);
  const gap = changes.sort((a, b) => a.version - b.version).findIndex(({ version }, at) => version !== first + at);
  if (gap >= 0 || (!whole && changes.length === 0))
    throw new InputError(`The Delta log of ${table} lacks version ${first + Math.max(0, gap)}. Copy the whole table.`);
  return [...(whole ?? []), ...changes].map(({ name }) => name);
}

async function readActions(log: Log, name: string): Promise<Action[]> {
  const file = await log.fetch(name);
  async function parse(): Promise<unknown[]> {
    if (name.endsWith('.json'))
      return Buffer.from(file)
        .toString()
        .split('\n')
        .filter((line) => line.trim())
        .map((line) => JSON.parse(line));
    const [{ parquetReadObjects }, { compressors }] = await Promise.all([
      import('hyparquet'),
      import('hyparquet-compressors'),
    ]);
    return parquetReadObjects({ file, compressors });
  }
  const actions = await parse()
    .then((rows) => z.array(actionSchema).min(1).parse(rows))
    .catch((error: unknown) => {
      const reason = error instanceof z.ZodError ? 'it lacks what a log has' : errorMessage(error).slice(0, 100);
      throw new InputError(`${name} in the Delta log of ${log.table} is truncated or damaged: ${reason}`);
    });
  const sidecars = actions.flatMap(({ sidecar }) => (sidecar ? `_sidecars/${sidecar.path.split('/').at(-1)}` : []));
  if (sidecars.length === 0 || name.startsWith('_sidecars/')) return actions;
  return [actions, ...(await Promise.all(sidecars.map((own) => readActions(log, own))))].flat();
}

/** Names what a table uses that would make its files mean something else than they hold. */
function listUnread({ protocol, metaData }: Action, files: Added[]): string[] {
  return [
    (protocol?.minReaderVersion ?? 1) > 3 ? `version ${protocol?.minReaderVersion} of the protocol` : [],
    protocol?.readerFeatures?.filter((feature) => !KNOWN_FEATURES.test(feature)) ?? [],
    (metaData?.configuration?.['delta.columnMapping.mode'] ?? 'none') === 'none' ? [] : 'column mapping',
    files.some(({ deletionVector }) => deletionVector) ? 'deletion vectors' : [],
    files.some(({ path }) => /^(\/|[a-z][a-z\d]*:\/)/i.test(path)) ? 'files of another table (a shallow clone)' : [],
  ].flat();
}

/** Returns the files of the current version, the oldest first. Each has its path in the table, and its partition. */
export async function listVersion(log: Log): Promise<{ name: string; keys: [string, string | null][] }[]> {
  const [needed, current, state] = [listNeeded(log), new Map<string, Added>(), {} as Action];
  // One version may remove a file and add it again, with other rows marked as deleted.
  const identify = ({ path, deletionVector: rows }: Added): string =>
    `${unescapePath(path)} ${rows?.pathOrInlineDv} ${rows?.offset ?? 0}`;
  for (const names of inBatches(needed, FILES_AT_ONCE)) {
    const actions = await Promise.all(names.map((name) => readActions(log, name)));
    for (const { add, remove, metaData, protocol } of actions.flat()) {
      if (add) current.set(identify(add), add);
      if (remove) current.delete(identify(remove));
      Object.assign(state, metaData && { metaData }, protocol && { protocol });
    }
  }
  const files = [...current.values()];
  const unread = listUnread(state, files);
  if (unread.length > 0)
    throw new InputError(
      `${log.table} is a Delta Lake table with ${listed(unread)}, which forestep does not read. Export it as plain Parquet.`,
    );
  if (files.length === 0) throw new InputError(`The current version of the Delta Lake table ${log.table} has no rows.`);
  return files
    .sort((a, b) => (a.modificationTime ?? 0) - (b.modificationTime ?? 0) || byName(a.path, b.path))
    .map(({ path, partitionValues }) => ({
      name: unescapePath(path),
      keys: Object.entries(partitionValues ?? {})
        .sort(([a], [b]) => byName(a, b))
        .map(([name, cell]) => [name, cell || null]),
    }));
}
