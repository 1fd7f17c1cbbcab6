// Has each group's model answer for its rows, and puts the answers back in the order of the file.
import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { range } from '@forestep/core';
import { ThreadPool } from '@forestep/local';
import type { Forecaster } from '@forestep/model';
import { answerQuestions, type Forecasted, type Questions, type Rows } from '@forestep/tasks';

/** One group's model, and its rows. */
export interface Route extends Omit<Rows, 'count'> {
  forecaster: Forecaster;
  encoded: Uint8Array;
  /** Where the rows are in the file, rising. */
  places: number[];
}

interface Answering {
  /** Of the file, and of the answers to one row. */
  rows: number;
  width: number;
  questions: Questions;
  threads: number;
  signal?: AbortSignal;
}

/** A thread takes this many rows at once. For fewer in all, none is started. */
const PIECE = 8192;
/** With groups, each stretch loads every model again, so it has to be long. */
const GROUPED_STRETCH = 65_536;

type Ask = (route: Route, rows: Rows) => Promise<Float64Array>;

function askOnThreads(pool: ThreadPool, { questions, signal }: Answering): Ask {
  const models = new Map<Route, { key: string; model: Uint8Array }>();
  return async (route, rows) => {
    let shared = models.get(route);
    if (!shared) {
      shared = { key: randomUUID(), model: new Uint8Array(new SharedArrayBuffer(route.encoded.length)) };
      shared.model.set(route.encoded);
      models.set(route, shared);
    }
    const [{ answers }] = await pool.run<Forecasted>([{ forecast: { ...shared, rows, questions } }]);
    signal?.throwIfAborted();
    return answers;
  };
}

function askHere({ questions, signal }: Answering): Ask {
  return async ({ forecaster }, rows) => {
    await nextTurn();
    signal?.throwIfAborted();
    return answerQuestions(forecaster, rows, questions);
  };
}

/** Yields the answers for consecutive stretches of the file. They are NaN for a row that no route has. */
export async function* answerInOrder(routes: Route[], answering: Answering): AsyncGenerator<Float64Array> {
  const { rows, width, threads } = answering;
  const pool = threads > 1 && rows > PIECE ? new ThreadPool(threads) : undefined;
  const ask = pool ? askOnThreads(pool, answering) : askHere(answering);
  const length = routes.length > 1 ? GROUPED_STRETCH : PIECE;
  const done = routes.map(() => 0);

  async function answerStretch(first: number): Promise<Float64Array> {
    const end = Math.min(rows, first + length);
    const numbers = new Float64Array((end - first) * width).fill(Number.NaN);
    const pieces = routes.flatMap((route, index) => {
      const start = done[index];
      while (route.places[done[index]] < end) done[index]++;
      const starts = range(Math.ceil((done[index] - start) / PIECE)).map((piece) => start + piece * PIECE);
      return starts.map((from) => ({ route, from, to: Math.min(done[index], from + PIECE) }));
    });
    await Promise.all(
      pieces.map(async ({ route, from, to }) => {
        const inputs = route.inputs.map((values) => values.slice(from, to));
        const answers = await ask(route, { count: to - from, inputs, offsets: route.offsets?.slice(from, to) });
        for (let row = 0; row < to - from; row++)
          numbers.set(answers.subarray(row * width, (row + 1) * width), (route.places[from + row] - first) * width);
      }),
    );
    return numbers;
  }

  // The threads work on later stretches while the caller writes one.
  const ahead: Promise<Float64Array>[] = [];
  try {
    for (let first = 0; first < rows || ahead.length > 0; ) {
      for (; first < rows && ahead.length <= (pool?.size ?? 0); first += length) {
        const stretch = answerStretch(first);
        // A failure is thrown when its turn comes.
        stretch.catch(() => {});
        ahead.push(stretch);
      }
      yield await (ahead.shift() as Promise<Float64Array>);
    }
  } finally {
    pool?.close();
  }
}
