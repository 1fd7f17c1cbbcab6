/** The compiled kernel in base 64, written by the build. */
declare const kernel: string;
export default kernel;
