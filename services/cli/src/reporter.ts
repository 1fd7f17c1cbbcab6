// Progress and notices go to stderr, as one line that is redrawn on a terminal, and as plain lines anywhere else.
import { duration, printable } from '@forestep/core';
import type { Listeners, Progress } from '@forestep/library';
import { describeLeader, formatRisk } from '@forestep/stepwise';
import { cutToWidth, isInteractive, paragraph, styled, terminalWidth } from './terminal.js';

const { stderr } = process;
const MOST_WARNINGS = 20;
const REDRAW_MS = 100;
const PLAIN_LINE_MS = 5000;

export function progressLine(progress: Progress): string {
  const { runs, group, stage, done, total, best, secondsLeft, secondsLeftInStage, waiting } = progress;
  if (waiting) return waiting;
  const overall = `${runs.done}/${runs.total} runs done${secondsLeft === undefined ? '' : `, ${duration(secondsLeft)} left`}`;
  const parts = [
    `${group && `${group}, `}${stage}: ${done}/${total} fits`,
    best && `best ${best.candidate} ${formatRisk(best.risk)}`,
    runs.total === 1 && secondsLeftInStage !== undefined && `${duration(secondsLeftInStage)} left in this step`,
  ];
  return `${runs.total > 1 ? `${overall}; ` : ''}${parts.filter(Boolean).join(', ')}`;
}

export class Reporter {
  private readonly said = new Set<string>();
  private isDrawn = false;
  private shownAt = Number.NEGATIVE_INFINITY;
  private shownMilestone = '';
  private latest?: Progress;

  constructor(private readonly signal: AbortSignal) {}

  listeners(quiet = false): Listeners {
    return {
      signal: this.signal,
      onProgress: (progress) => {
        this.latest = progress;
        if (!quiet) this.show(progress);
      },
      onNotice: (message, kind) => (kind === 'warning' ? this.warn([message]) : this.say(message)),
    };
  }

  /** Each warning is printed once, however often it is reported. */
  warn(warnings: readonly string[]): void {
    for (const warning of warnings.filter((warning) => !this.said.has(warning))) {
      this.said.add(warning);
      if (this.said.size <= MOST_WARNINGS) this.say(`Warning: ${warning}`, 'yellow');
      if (this.said.size === MOST_WARNINGS + 1)
        this.say('There are more warnings. The JSON and the report have them all.', 'yellow');
    }
  }

  say(message: string, style?: 'yellow' | 'red'): void {
    this.clear();
    const text = paragraph(message, stderr);
    stderr.write(`${style ? styled(stderr, style, text) : text}\n`);
  }

  /** Says which set a single selection would have kept, had it ended where it was stopped. */
  sayLeader(): void {
    if (this.latest?.leader && this.latest.runs.total === 1) this.say(describeLeader(this.latest.leader));
  }

  clear(): void {
    if (this.isDrawn) stderr.write('\r\x1b[K');
    this.isDrawn = false;
  }

  private show(progress: Progress): void {
    const now = performance.now();
    if (isInteractive(stderr)) {
      if (now - this.shownAt < REDRAW_MS) return;
      stderr.write(`\r${cutToWidth(printable(progressLine(progress)), terminalWidth(stderr) - 1)}\x1b[K`);
      this.isDrawn = true;
    } else {
      // A log gets a line for each step, once it is under way, or for each finished run; and one every few seconds.
      const { runs, stage, done, total, waiting } = progress;
      const step = 2 * done >= total ? stage : this.shownMilestone;
      const milestone = waiting ?? (runs.total > 1 ? String(Math.floor((50 * runs.done) / runs.total)) : step);
      if (milestone === this.shownMilestone && now - this.shownAt < PLAIN_LINE_MS) return;
      this.shownMilestone = milestone;
      stderr.write(`${printable(progressLine(progress))}\n`);
    }
    this.shownAt = now;
  }
}
