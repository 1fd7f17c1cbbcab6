// A procedure is a generator that asks for rounds of tasks and returns a result. It keeps no state of its own:
// replaying it over the outcomes reported so far always leads to the same place.

/** The outcomes reported so far, by task id. */
export type Outcomes = ReadonlyMap<string, unknown>;

/** The set that a search would keep if it ended now. */
export interface Leader {
  /** Its variables. */
  variables: string[];
  /** Its out-of-bag risk. */
  risk: number;
}

export interface Round<Task> {
  /** What the round is for, as in "step 3". */
  title: string;
  tasks: Task[];
  leader?: Leader;
}

export type Procedure<Task, Result> = Generator<Round<Task>, Result, Outcomes>;

export type Advance<Task, Result> = { round: Round<Task>; tasks: Task[] } | { result: Result };

/** Follows a procedure as far as the outcomes reach, and further once there are more of them. */
export class Replay<Task extends { id: string }, Result> {
  private next: IteratorResult<Round<Task>, Result>;

  constructor(
    private readonly procedure: Procedure<Task, Result>,
    private readonly outcomes: Outcomes,
  ) {
    this.next = procedure.next(outcomes);
  }

  /** Returns the first round that lacks outcomes, with the tasks still needed, or else the result. */
  advance(onRound?: (round: Round<Task>) => void): Advance<Task, Result> {
    const { procedure, outcomes } = this;
    for (; !this.next.done; this.next = procedure.next(outcomes)) {
      const { tasks: asked } = this.next.value;
      const round = { ...this.next.value, tasks: [...new Map(asked.map((task) => [task.id, task])).values()] };
      onRound?.(round);
      const tasks = round.tasks.filter(({ id }) => !outcomes.has(id));
      if (tasks.length > 0) return { round, tasks };
    }
    return { result: this.next.value };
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
