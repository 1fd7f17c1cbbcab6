import { InputError } from '@forestep/core';

export interface Location {
  bucket: string;
  key: string;
}

export function isInStore(path: string): boolean {
  return /^s3a?:\/\//i.test(path);
}

/** The message does not repeat the address, since a key may have been typed into it. */
export function parseLocation(url: string): Location {
  const [, bucket, key = ''] = /^s3a?:\/\/([a-z\d][\w.-]*)(?:\/(.*))?$/is.exec(url) ?? [];
  if (bucket !== undefined) return { bucket, key };
  throw new InputError(
    'An address in S3 is written s3://bucket/prefix. Keys go in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or in a profile, and another store in AWS_ENDPOINT_URL.',
  );
}

export function writeLocation({ bucket, key }: Location): string {
  return `s3://${bucket}/${key}`;
}
