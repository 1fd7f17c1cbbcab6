declare module 'jstat' {
  const jStat: {
    /** The regularized incomplete beta function. */
    ibeta(x: number, a: number, b: number): number;
    normal: Record<'cdf' | 'inv' | 'pdf', (x: number, mean: number, deviation: number) => number>;
  };
  export default jStat;
}
