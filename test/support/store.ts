// A real S3 server, SeaweedFS, on loopback; and a way to it that misbehaves on request.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import {
  CreateBucketCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { range } from '@forestep/core';
import { freePort } from './cluster.js';
import { scratch } from './files.js';
import { installFromConda } from './install.js';
import { start, until } from './processes.js';

export const KEYS = { accessKeyId: 'AKIAREADER0EXAMPLE', secretAccessKey: 'the0secret0of0the0reader' };
export const NO_STORE = 'The S3 server comes from conda-forge, and micromamba is not on the PATH.';

/** Without these, the client would ask the files and the machine of whoever runs the tests. */
export function describeStore(endpoint, { accessKeyId, secretAccessKey } = KEYS) {
  const none = join(scratch(), 'none');
  return {
    ...{ AWS_ENDPOINT_URL: endpoint, AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey },
    ...{ AWS_EC2_METADATA_DISABLED: 'true', AWS_CONFIG_FILE: none, AWS_SHARED_CREDENTIALS_FILE: none },
    ...{ AWS_PROFILE: undefined, AWS_SESSION_TOKEN: undefined, AWS_ENDPOINT_URL_S3: undefined, AWS_REGION: undefined },
  };
}

export class ObjectStore {
  folder = scratch();
  servers = [];

  /** Returns undefined if the server cannot be had. It has the bucket `lake`. */
  static async start() {
    const store = new ObjectStore();
    store.program = await installFromConda('seaweedfs', '4', 'weed');
    if (!store.program) return undefined;
    store.ports = await Promise.all(range(8).map(freePort));
    store.url = `http://127.0.0.1:${store.ports[0]}`;
    store.client = new S3Client({
      endpoint: store.url,
      region: 'us-east-1',
      forcePathStyle: true,
      credentials: { ...KEYS },
      requestChecksumCalculation: 'WHEN_REQUIRED',
    });
    const credentials = [{ accessKey: KEYS.accessKeyId, secretKey: KEYS.secretAccessKey }];
    const identities = [{ name: 'reader', credentials, actions: ['Admin', 'Read', 'List', 'Write'] }];
    writeFileSync(join(store.folder, 's3.json'), JSON.stringify({ identities }));
    store.launch();
    await until(() => store.client.send(new CreateBucketCommand({ Bucket: 'lake' })).catch(() => false));
    await until(() =>
      store.put([['ready', 'yes']], '').then(
        () => true,
        () => false,
      ),
    );
    return store;
  }

  launch() {
    const ports = ['s3', 'master', 'volume', 'filer'].flatMap((part, at) => [
      `-${part}.port=${this.ports[2 * at]}`,
      `-${part}.port.grpc=${this.ports[2 * at + 1]}`,
    ]);
    const places = [`-dir=${this.folder}`, `-s3.config=${join(this.folder, 's3.json')}`];
    const sockets = ['filer', 's3'].map((part) => `-${part}.localSocket=${join(this.folder, `${part}.sock`)}`);
    const small = [
      '-master.volumeSizeLimitMB=100',
      '-volume.max=100',
      '-master.electionTimeout=1s',
      '-s3.port.iceberg=0',
    ];
    this.server = start(this.program, ['server', '-s3', '-ip=127.0.0.1', ...ports, ...places, ...sockets, ...small], {
      cwd: this.folder,
    });
  }

  /** Returns once it gives objects again. */
  async restart() {
    await this.server.stop();
    if (this.isStopped) return;
    this.launch();
    const read = async () =>
      (await this.client.send(new GetObjectCommand({ Bucket: 'lake', Key: 'ready' }))).Body.transformToString();
    await until(() => this.isStopped || read().catch(() => false));
  }

  /** Returns the address of the prefix. */
  async put(files, prefix) {
    const waiting = files.values();
    await Promise.all(
      range(8).map(async () => {
        for (const [name, Body] of waiting)
          await this.client.send(
            new PutObjectCommand({ Bucket: 'lake', Key: prefix ? `${prefix}/${name}` : name, Body }),
          );
      }),
    );
    return `s3://lake/${prefix}`;
  }

  remove(Key) {
    return this.client.send(new DeleteObjectCommand({ Bucket: 'lake', Key }));
  }

  /** `fault` names what becomes of each request: "throttle", "slow", "cut" after half of its answer, or nothing. */
  async proxy() {
    const proxy = { fault: () => undefined, requests: [] };
    const server = createServer((asked, answer) => {
      const fault = proxy.fault(asked);
      proxy.requests.push(asked);
      if (fault === 'throttle') return void answer.writeHead(503).end('<Error><Code>SlowDown</Code></Error>');
      const { method, headers } = asked;
      const onward = request(`${this.url}${asked.url}`, { method, headers }, async (reply) => {
        const body = Buffer.concat(await reply.toArray().catch(() => []));
        answer.writeHead(reply.statusCode, reply.headers);
        if (fault === 'cut' || !reply.complete)
          answer.write(body.subarray(0, body.length >> 1), () => answer.destroy());
        else setTimeout(() => answer.end(body), fault === 'slow' ? 200 : 0);
      });
      asked.pipe(onward.on('error', () => answer.destroy()));
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    this.servers.push(server);
    return Object.assign(proxy, { url: `http://127.0.0.1:${server.address().port}` });
  }

  async stop() {
    this.isStopped = true;
    for (const server of this.servers) server.close().closeAllConnections();
    this.client.destroy();
    await this.server.stop();
  }
}
