// Objects in S3, or in the store that AWS_ENDPOINT_URL names. The endpoint and the keys are this process's own, and come
// from the usual environment and profiles. No task can name either.
import { setTimeout as sleep } from 'node:timers/promises';
import { GetObjectCommand, HeadObjectCommand, ListObjectsV2Command, S3Client } from '@aws-sdk/client-s3';
import { duration, errorCode, InputError } from '@forestep/core';
import { parseLocation, writeLocation } from './locations.js';
import { describeChange, type StoredFile, Unreachable } from './stored-file.js';

/** A store that has answered is given time to restart. One that never has is more likely misnamed. */
const PATIENCE_MS = { known: 60_000, unknown: 10_000 };
const PAUSE_MS = { first: 100, longest: 3000 };
const SILENCE_MS = { connectionTimeout: 5000, socketTimeout: 15_000 };
const DEFAULT_REGION = 'us-east-1';

interface Connection {
  /** The settings that it was made with. A caller in Python or R may change them between calls. */
  settings: string;
  client: Promise<S3Client>;
  hasAnswered?: boolean;
}

let connection: Connection | undefined;

async function makeClient(): Promise<S3Client> {
  // The library would print this past the logger, on every thread.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const region = await new S3Client().config.region().catch(() => process.env.AWS_DEFAULT_REGION || DEFAULT_REGION);
  const client = new S3Client({ region });
  const hasEndpoint = (await client.config.serviceConfiguredEndpoint?.()) !== undefined;
  return new S3Client({
    region,
    // Other stores seldom have a host name for each bucket.
    forcePathStyle: hasEndpoint || Boolean(process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL),
    followRegionRedirects: true,
    // Its own retries would not cover an answer that breaks off.
    maxAttempts: 1,
    requestHandler: SILENCE_MS,
  });
}

function connect(): Connection {
  const settings = JSON.stringify(Object.entries(process.env).filter(([name]) => /^AWS_(?!SDK_JS)/.test(name)));
  if (connection?.settings !== settings) connection = { settings, client: makeClient() };
  return connection;
}

function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;
}

/** Returns the error that no further attempt would mend. A store's own words are left out, since they may quote a key. */
function findLastingError(url: string, error: unknown): InputError | undefined {
  if (error instanceof InputError) return error;
  const [{ name }, status = 0] = [error as Error, statusOf(error)];
  if (name === 'CredentialsProviderError')
    return new Unreachable(
      `There is no key for ${url}. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE.`,
    );
  if (name === 'NoSuchBucket') return new Unreachable(`The store has no bucket for ${url}. Check AWS_ENDPOINT_URL.`);
  if (status === 404) return describeChange(url, 'has vanished');
  // Some stores answer so for an object that is gone, too.
  if (status === 412 || status === 416) return describeChange(url, 'has changed or vanished');
  if (status < 300 || status >= 500 || status === 408 || status === 429) return undefined;
  return new Unreachable(`The store refuses ${url} (${status} ${name}). Check the key, and what it may read.`);
}

async function ask<Answer>(
  url: string,
  send: (client: S3Client) => Promise<Answer>,
  signal?: AbortSignal,
): Promise<Answer> {
  const own = connect();
  for (let pause = PAUSE_MS.first, since: number | undefined; ; pause = Math.min(2 * pause, PAUSE_MS.longest)) {
    try {
      const answer = await send(await own.client);
      own.hasAnswered = true;
      return answer;
    } catch (error) {
      signal?.throwIfAborted();
      const lasting = findLastingError(url, error);
      if (lasting) throw lasting;
      since ??= Date.now();
      const patience = PATIENCE_MS[own.hasAnswered ? 'known' : 'unknown'];
      if (Date.now() - since > patience) {
        const cause = errorCode(error) ?? [statusOf(error) ?? [], (error as Error).name].flat().join(' ');
        throw new Unreachable(`The store has not given ${url} for ${duration(patience / 1000)} (${cause}).`);
      }
      // Workers that were throttled together must not come back together.
      await sleep(pause * (0.5 + Math.random()), undefined, { signal });
    }
  }
}

/** Returns undefined where there is no such object, or this key cannot tell. Some stores have empty objects for folders. */
export async function findInStore(url: string, abortSignal?: AbortSignal): Promise<StoredFile | undefined> {
  const { bucket, key } = parseLocation(url);
  async function send(client: S3Client): Promise<StoredFile | undefined> {
    try {
      const head = await client.send(new HeadObjectCommand({ Bucket: bucket, Key: key }), { abortSignal });
      const { ContentLength: size, ETag: version = '' } = head;
      return size ? { path: writeLocation({ bucket, key }), size, version } : undefined;
    } catch (error) {
      if ([403, 404].includes(statusOf(error) ?? 0)) return undefined;
      throw error;
    }
  }
  return key === '' || key.endsWith('/') ? undefined : ask(url, send, abortSignal);
}

/** Yields the objects under a prefix, page after page. */
export async function* listInStore(url: string, abortSignal?: AbortSignal): AsyncGenerator<StoredFile> {
  const { bucket, key } = parseLocation(url);
  let token: string | undefined;
  do {
    const command = new ListObjectsV2Command({ Bucket: bucket, Prefix: key, ContinuationToken: token });
    const page = await ask(url, (client) => client.send(command, { abortSignal }), abortSignal);
    for (const { Key = '', Size: size = 0, ETag: version = '' } of page.Contents ?? [])
      yield { path: writeLocation({ bucket, key: Key }), size, version };
    token = page.NextContinuationToken;
  } while (token);
}

export function readInStore(
  { path, version }: StoredFile,
  start: number,
  end: number,
  abortSignal?: AbortSignal,
): Promise<ArrayBuffer> {
  const { bucket, key } = parseLocation(path);
  const bytes = new Uint8Array(end - start);
  // What has arrived is kept, so a link that keeps breaking still gets there.
  let filled = 0;
  async function send(client: S3Client): Promise<ArrayBuffer> {
    while (filled < bytes.length) {
      const wanted = { Bucket: bucket, Key: key, Range: `bytes=${start + filled}-${end - 1}`, IfMatch: version };
      const { Body, ETag, ContentLength } = await client.send(new GetObjectCommand(wanted), { abortSignal });
      // Not every store heeds If-Match.
      if (ETag?.replaceAll('"', '') !== version.replaceAll('"', '') || ContentLength !== bytes.length - filled)
        throw describeChange(path, 'has changed');
      for await (const chunk of Body as AsyncIterable<Uint8Array>) {
        bytes.set(chunk, filled);
        filled += chunk.length;
      }
    }
    return bytes.buffer;
  }
  return ask(path, send, abortSignal);
}
