import type { Worker } from 'node:worker_threads';
import { errorMessage, sum } from '@forestep/core';
import { estimateCost, type Output } from '@forestep/runs';
import { retireThread, takeThread } from './spawn.js';
import type { Failure, Reply, Request } from './thread.js';

/** A job is a list of requests for one thread, which answers them in turn. */
interface Job {
  requests: Request[];
  replies: Reply[];
  settle(replies: Reply[]): void;
}

/** The request at `index` failed. */
export class RequestError extends Error {
  constructor(
    message: string,
    readonly index: number,
    readonly blames?: Failure['cause'],
  ) {
    super(message);
  }
}

const TRIVIAL_MS = 1;

/** A pool starts threads when there is work for them. One that dies or is ended fails its task and is replaced. */
export class ThreadPool {
  private idle: Worker[] = [];
  private readonly busy = new Map<Worker, Job>();
  private readonly waiting: Job[] = [];
  /** For each thread, the function that removes this pool's listeners. */
  private readonly unhook = new Map<Worker, () => void>();

  constructor(readonly size: number) {}

  /** Runs the requests on one thread. Aborting gives up that thread, since a fit cannot be interrupted otherwise. */
  run<Answer = Output>(requests: Request[], signal?: AbortSignal): Promise<Answer[]> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const abort = (): void => this.abandon(job, errorMessage(signal?.reason));
      const job: Job = {
        requests,
        replies: [],
        settle(replies) {
          signal?.removeEventListener('abort', abort);
          const failure = replies.find((reply) => 'error' in reply);
          if (failure) reject(new RequestError(failure.error, replies.indexOf(failure), failure.cause));
          else resolve(replies as Answer[]);
        },
      };
      signal?.addEventListener('abort', abort);
      this.waiting.push(job);
      this.dispatch();
    });
  }

  get busyThreads(): number {
    return this.busy.size;
  }

  /** Starts threads ahead of their first task, so that they load while the caller prepares it. */
  warm(count = this.size): void {
    while (this.idle.length + this.busy.size < Math.min(count, this.size)) this.idle.push(this.start());
  }

  close(): void {
    const jobs = [...this.waiting.splice(0), ...this.busy.values()];
    for (const thread of this.unhook.keys()) this.retire(thread);
    this.idle.length = 0;
    this.busy.clear();
    for (const job of jobs) job.settle([{ error: 'the threads were stopped' }]);
  }

  private dispatch(): void {
    while (this.waiting.length > 0 && this.busy.size < this.size) {
      if (this.idle.length === 0 && this.busy.size > 0 && this.isTrivial()) return;
      const thread = this.idle.pop() ?? this.start();
      const job = this.waiting.shift() as Job;
      this.busy.set(thread, job);
      for (const request of job.requests) thread.postMessage(request);
    }
  }

  /** Tasks this small take little longer than their messages, so another thread would not repay its start. */
  private isTrivial(): boolean {
    const requests = [...this.waiting, ...this.busy.values()].flatMap((job) => job.requests);
    return sum(requests.map((request) => ('task' in request ? estimateCost(request.task) : TRIVIAL_MS))) < TRIVIAL_MS;
  }

  private start(): Worker {
    const thread = takeThread();
    const onMessage = (reply: Reply): void => {
      const job = this.busy.get(thread);
      if (job && job.replies.length + 1 < job.requests.length) return void job.replies.push(reply);
      this.idle.push(thread);
      this.release(thread, reply);
    };
    let crash: string | undefined;
    // An error may overtake the thread's last answers. They are all in when it exits, so only then is the culprit known.
    const onError = (error: Error): void => {
      crash = `its thread crashed: ${errorMessage(error)}`;
      this.idle = this.idle.filter((other) => other !== thread);
    };
    const onExit = (code: number): void => {
      this.letGo(thread);
      this.idle = this.idle.filter((other) => other !== thread);
      this.release(thread, { error: crash ?? `its thread ended with code ${code}` });
    };
    thread.on('message', onMessage).on('error', onError).on('exit', onExit);
    this.unhook.set(thread, () => thread.off('message', onMessage).off('error', onError).off('exit', onExit));
    return thread;
  }

  private letGo(thread: Worker): void {
    this.unhook.get(thread)?.();
    this.unhook.delete(thread);
  }

  private retire(thread: Worker): void {
    this.letGo(thread);
    retireThread(thread, !this.busy.has(thread));
  }

  private release(thread: Worker, reply: Reply): void {
    const job = this.busy.get(thread);
    this.busy.delete(thread);
    this.dispatch();
    job?.settle([...job.replies, reply]);
  }

  private abandon(job: Job, error: string): void {
    const thread = [...this.busy].find(([, running]) => running === job)?.[0];
    if (thread) {
      this.retire(thread);
      this.release(thread, { error });
    } else {
      this.waiting.splice(this.waiting.indexOf(job), 1);
      job.settle([{ error }]);
    }
  }
}
