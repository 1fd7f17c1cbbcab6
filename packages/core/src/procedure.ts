// A procedure is a generator that asks for rounds of tasks and returns a result. It keeps no state of its own:
// replaying it over the outcomes reported so far always leads to the same place.

/** These are the outcomes reported so far, by task id. */
export type Outcomes = ReadonlyMap<string, unknown>;

export interface Round<Task> {
  /** The title says what the round is for, as in "step 3". */
  title: string;
  tasks: Task[];
}

export type Procedure<Task, Result> = Generator<Round<Task>, Result, Outcomes>;

export type Advance<Task, Result> = { round: Round<Task>; tasks: Task[] } | { result: Result };

/** Returns the first round that lacks outcomes, with the tasks still needed, or else the result. */
export function replay<Task extends { id: string }, Result>(
  procedure: Procedure<Task, Result>,
  outcomes: Outcomes,
): Advance<Task, Result> {
  for (let next = procedure.next(outcomes); ; next = procedure.next(outcomes)) {
    if (next.done) return { result: next.value };
    const round = { ...next.value, tasks: [...new Map(next.value.tasks.map((task) => [task.id, task])).values()] };
    const tasks = round.tasks.filter(({ id }) => !outcomes.has(id));
    if (tasks.length > 0) return { round, tasks };
  }
}

/** Runs procedures in step with each other, so that their rounds fill the workers together. */
export function* together<Task, Result>(procedures: Procedure<Task, Result>[]): Procedure<Task, Result[]> {
  let states = procedures.map((procedure) => procedure.next());
  for (;;) {
    const rounds = states.flatMap((state) => (state.done ? [] : [state.value]));
    if (rounds.length === 0) return states.map((state) => state.value as Result);
    const outcomes = yield { title: rounds[0].title, tasks: rounds.flatMap(({ tasks }) => tasks) };
    states = states.map((state, index) => (state.done ? state : procedures[index].next(outcomes)));
  }
}

/** Does what `together` does, for two procedures with different results. */
export function both<Task, First, Second>(
  first: Procedure<Task, First>,
  second: Procedure<Task, Second>,
): Procedure<Task, [First, Second]> {
  return together<Task, First | Second>([first, second]) as Procedure<Task, [First, Second]>;
}
