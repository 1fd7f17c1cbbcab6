// What a model remembers of its own out-of-bag errors over time.
import * as z from 'zod';

export const WEEK = 7 * 86_400_000;

const singles = z.instanceof(Float32Array) as z.ZodType<Float32Array, Float32Array>;

export const experienceSchema = z.object({
  weeks: z.object({
    /** Each week, counted from 1970; its scored rows; and those of them whose quartiles differ. */
    week: singles,
    rows: singles,
    telling: singles,
    /** Sums: of the telling rows' normal scores, of the rows inside their 80% interval, and of the loss over its mean. */
    score: singles,
    covered: singles,
    loss: singles,
  }),
  /**
   * The commonest response, such as no rain or a frozen lake; and its chance to last for another row, where the forecast
   * says that it will not.
   */
  habit: z.object({ value: z.number(), persistence: z.number() }).optional(),
});

export type Experience = z.output<typeof experienceSchema>;
export type Habit = NonNullable<Experience['habit']>;
