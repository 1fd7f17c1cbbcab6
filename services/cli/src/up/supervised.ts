import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';

const RESTART_MS = 1000;

/** A child process that is started again when it dies. */
export class Supervised {
  private child!: ChildProcess;
  private restart: NodeJS.Timeout | undefined;
  private isStopping = false;

  constructor(
    private readonly name: string,
    private readonly spawn: () => ChildProcess,
  ) {
    this.start();
  }

  get current(): ChildProcess {
    return this.child;
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    clearTimeout(this.restart);
    if (this.child.exitCode === null && this.child.signalCode === null && this.child.kill('SIGTERM'))
      await once(this.child, 'exit');
  }

  private start(): void {
    this.child = this.spawn().once('exit', (code, signal) => {
      if (this.isStopping) return;
      process.stderr.write(`The ${this.name} ended (${signal ?? `code ${code}`}).\n`);
      this.restart = setTimeout(() => this.start(), RESTART_MS);
    });
  }
}
