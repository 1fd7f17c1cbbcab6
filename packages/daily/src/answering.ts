// Has each group's model answer for its rows, and puts the answers back in the order of the file.
import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { range } from '@forestep/core';
import { type Asked, answerQuestions, type Forecasted, nameAnswers, type Questions } from '@forestep/forecasting';
import { ThreadPool } from '@forestep/local';
import type { Route } from './routes.js';

export interface Answering {
  /** How many rows the file has. */
  rows: number;
  questions: Questions;
  /** Returns what the questions need besides the inputs, for the rows of the file at these places. */
  extras(places: number[]): Omit<Asked['rows'], 'inputs' | 'offsets'>;
  threads: number;
  signal?: AbortSignal;
}

/** A thread takes this many rows at once. For fewer in all, none is started. */
const PIECE = 8192;
/** Opening a group's model takes about as long as this many rows. */
const ROWS_AN_OPENING = 50;
/** With groups, each stretch loads every model again, so it has to be long. */
const GROUPED_STRETCH = 65_536;
/** Rows with very many answers come in smaller numbers. */
const MOST_CELLS = 4e6;

type Ask = (route: Route, asked: Asked) => Promise<Float64Array[]>;

function askOnThreads(pool: ThreadPool, signal?: AbortSignal): Ask {
  const models = new Map<Route, { key: string; model: Uint8Array }>();
  return async (route, asked) => {
    let sent = models.get(route);
    if (!sent) {
      const encoded = route.encode();
      // Shared memory is freed very late, so a model that goes to a thread only once is copied instead.
      const Memory = route.places.length > PIECE ? SharedArrayBuffer : ArrayBuffer;
      sent = { key: randomUUID(), model: new Uint8Array(new Memory(encoded.length)) };
      sent.model.set(encoded);
      models.set(route, sent);
      if (models.size > pool.size) models.delete(models.keys().next().value as Route);
    }
    const [{ answers }] = await pool.run<Forecasted>([{ forecast: { ...sent, ...asked } }]).catch((error: unknown) => {
      // If the model is to blame, this says so.
      route.open();
      throw error;
    });
    signal?.throwIfAborted();
    return answers;
  };
}

function askHere(signal?: AbortSignal): Ask {
  return async (route, asked) => {
    await nextTurn();
    signal?.throwIfAborted();
    return answerQuestions(route.open(), asked);
  };
}

/** Yields a column for each answer, for consecutive stretches of the file. A row that no route has is NaN. */
export async function* answerInOrder(routes: Route[], answering: Answering): AsyncGenerator<Float64Array[]> {
  const { rows, questions, extras, threads, signal } = answering;
  const width = nameAnswers(questions).length;
  const pool =
    threads > 1 && rows + ROWS_AN_OPENING * (routes.length - 1) > PIECE ? new ThreadPool(threads) : undefined;
  const ask = pool ? askOnThreads(pool, signal) : askHere(signal);
  const length = Math.min(routes.length > 1 ? GROUPED_STRETCH : PIECE, Math.ceil(MOST_CELLS / width));
  const done = routes.map(() => 0);

  async function answerStretch(first: number): Promise<Float64Array[]> {
    const end = Math.min(rows, first + length);
    const columns = range(width).map(() => new Float64Array(end - first).fill(Number.NaN));
    const pieces = routes.flatMap((route, index) => {
      const start = done[index];
      while (route.places[done[index]] < end) done[index]++;
      const starts = range(Math.ceil((done[index] - start) / PIECE)).map((piece) => start + piece * PIECE);
      return starts.map((from) => ({ route, from, to: Math.min(done[index], from + PIECE) }));
    });
    // Each lane takes the next piece when it is free, so only a few models are open at once.
    const waiting = pieces.values();
    await Promise.all(
      range(pool?.size ?? 1).map(async () => {
        for (const { route, from, to } of waiting) {
          const places = route.places.slice(from, to);
          const inputs = route.inputs.map((values) => values.slice(from, to));
          const own = { inputs, offsets: route.offsets?.slice(from, to), ...extras(places) };
          const variables = route.group.variables.map(({ name, typical }) => ({ name, typical }));
          const answers = await ask(route, { count: places.length, rows: own, questions, variables });
          for (const [column, values] of answers.entries())
            for (let row = 0; row < places.length; row++) columns[column][places[row] - first] = values[row];
        }
      }),
    );
    return columns;
  }

  // The threads work on later stretches while the caller writes one.
  const ahead: Promise<Float64Array[]>[] = [];
  try {
    for (let first = 0; first < rows || ahead.length > 0; ) {
      for (; first < rows && ahead.length <= (pool?.size ?? 0); first += length) {
        const stretch = answerStretch(first);
        // A failure is thrown when its turn comes.
        stretch.catch(() => {});
        ahead.push(stretch);
      }
      yield await (ahead.shift() as Promise<Float64Array[]>);
    }
  } finally {
    pool?.close();
  }
}

/** Returns all answers by name. */
export async function collectAnswers(routes: Route[], answering: Answering): Promise<Record<string, Float64Array>> {
  const names = nameAnswers(answering.questions);
  const columns = names.map(() => new Float64Array(answering.rows));
  let first = 0;
  for await (const stretch of answerInOrder(routes, answering)) {
    for (const [index, values] of stretch.entries()) columns[index].set(values, first);
    first += stretch[0].length;
  }
  return Object.fromEntries(names.map((name, index) => [name, columns[index]]));
}
