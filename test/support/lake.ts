// The storm's tables that are read in place, and what may befall them. Without an S3 server there is only the shared disk.
import { match } from 'node:assert';
import { rmSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cancel, select } from 'forestep';
import { scratch } from './files.js';
import { folderOf, parquetFiles, sparseTable } from './parquet.js';
import { describeStore, ObjectStore } from './store.js';

const HARMS = [(path) => truncateSync(path, 100), rmSync, (path) => utimesSync(path, 1, 1)];

export class Lake {
  files = parquetFiles(sparseTable());
  root = scratch();
  options = { target: 'y', where: 'lot=7', exclude: 'lot', trees: 15, shadows: 5, shared: true };
  sources = [folderOf(this.files, join(this.root, 'table'))];
  environment = { FORESTEP_ALLOW_READ: `${this.root},s3://lake` };
  pending = [];

  static async start() {
    const lake = new Lake();
    lake.store = await ObjectStore.start();
    if (!lake.store) return lake;
    lake.proxy = await lake.store.proxy();
    lake.sources.push(await lake.store.put(lake.files, 'table'));
    lake.keyless = describeStore(lake.proxy.url, {});
    // The clients are in this process.
    for (const [name, value] of Object.entries(describeStore(lake.proxy.url))) {
      if (value) process.env[name] = value;
      else delete process.env[name];
    }
    return lake;
  }

  listFaults(redis) {
    const { store, proxy, pending } = this;
    const misbehave = (fault) => async () => {
      proxy.fault = () => fault;
      await sleep(1500);
      proxy.fault = () => undefined;
    };
    const ofStore = store && {
      ...{ throttleStore: misbehave('throttle'), slowStore: misbehave('slow'), cutStore: misbehave('cut') },
      restartStore: async () => {
        await this.restarting;
        this.restarting = store.restart();
      },
    };
    // The next fault waits until this client has reached Redis.
    const harmFile = () =>
      new Promise((goOn) => pending.push(this.harmFile(redis, pending.length, goOn).finally(goOn)));
    return { ...ofStore, harmFile };
  }

  /** Submits one more run, harms one of its files, and returns how it failed. */
  async harmFile(redis, count, onSubmitted) {
    const folder = folderOf(this.files, join(this.root, `doomed-${count}`));
    let id = '';
    function onNotice(message) {
      if (id || !/^Submitted run/.test(message)) return;
      [, id] = /run (\w+)/.exec(message);
      HARMS[count % HARMS.length](join(folder, 'part-1.parquet'));
      onSubmitted();
    }
    const message = await select(folder, { ...this.options, redis, onNotice }).then(() => 'It gave a result.', String);
    return { id, message, redis };
  }

  /** Checks that each run on a harmed file has failed by its name, and removes it. */
  async settle() {
    await this.restarting;
    for (const { id, message, redis } of await Promise.all(this.pending)) {
      match(message, /part-1\.parquet has (changed|vanished)/);
      await cancel(id, { redis }).catch((error) => match(error.message, /no run|unknown/i));
    }
  }

  stop() {
    return this.store?.stop();
  }
}
