import { InputError } from '@forestep/core';
import * as z from 'zod';

/** A file in the state in which it was found. */
export const storedFileSchema = z.object({
  /** An absolute path, or s3://bucket/key. */
  path: z.string(),
  size: z.number(),
  /** The time of its last change, or an object's ETag. */
  version: z.string(),
});

export type StoredFile = z.output<typeof storedFileSchema>;

/** This machine lacks a mount, a key or its operator's leave, or gets no answer from the store. Another may do better. */
export class Unreachable extends InputError {}

export function describeChange(path: string, change: string): InputError {
  return new InputError(`${path} ${change} since it was first read. Run the command again once the table is at rest.`);
}
