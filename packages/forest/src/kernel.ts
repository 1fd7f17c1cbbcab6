import kernelBytes from '#kernel';

/**
 * This version changes whenever a task's outcome would, or a new kind of task appears. Runs and journals record it, so
 * that outcomes of different versions never mix.
 */
export const KERNEL_VERSION = 2;

/** This version has only honest forests. This kernel gives the same outcomes for its tasks, and finishes its runs. */
export const HONEST_KERNEL_VERSION = 1;

/** This is the key of a missing value. */
export const MISSING = 0xffffffff;

/** `kernel/inputs.ts` says what each input means. Arrays are copied into the kernel's memory. */
type Inputs = Partial<
  Record<'rows' | 'bins' | 'variables' | 'units' | 'drawnUnits' | 'maxSample' | 'queries', number> &
    Record<'trees' | 'nodeSize' | 'mtry' | 'splitLevelCount' | 'keepTrees' | 'keys', number> &
    Record<'scoreCount' | 'smallestLeaf' | 'cutsPerVariable' | 'leavesAreHistograms', number> &
    Record<'depth' | 'sharpCuts' | 'numbers' | 'numberCount', number> &
    Record<'scores', Uint32Array | number> &
    Record<'responseRanks' | 'responseBins' | 'categoryLevels' | 'queryRows' | 'queryUnits', Uint32Array> &
    Record<'blockStarts' | 'blockRows', Uint32Array | 0> &
    Record<'rowWeights', Float64Array | 0> &
    Record<'splitLevels' | 'responseValues', Float64Array>
>;

type Outputs = 'ENTRIES_OFFSET' | 'LARGE' | 'weights' | TreeOutputs | SampleOutputs | RegressionOutputs;
type TreeOutputs = 'levelOrders' | 'rootBits' | 'levelKeys' | 'treeBits' | 'histograms';
type RegressionOutputs = 'predictionSums' | 'predictionCounts' | 'importances';
type SampleOutputs = `${'growing' | 'estimating'}${'Rows' | 'Count'}`;

interface Exports extends Record<keyof Inputs | Outputs, WebAssembly.Global> {
  memory: WebAssembly.Memory;
  reset(): void;
  allocate(count: number, itemBytes: number): number;
  reserve(bytes: bigint): void;
  seedStream(high: number, low: number): void;
  prepareFit(): void;
  preparePrediction(): void;
  prepareRegression(): void;
  growRegressionTree(): void;
  growTree(tree: number): number;
  prepareRandomizedFit(): void;
  growRandomizedTree(tree: number): number;
  readHistograms(ends: number, levels: number, levelCount: number, found: number): void;
  prepareBoosting(): void;
  growBoostedTree(
    tree: number,
    training: number,
    count: number,
    size: number,
    responses: number,
    predictions: number,
    rate: number,
  ): void;
  applyBoostedTree(tree: number, predictions: number): void;
  prepareRidge(coefficients: number): void;
  solveRidge(responses: number, weights: number, penalty: number, tolerance: number, coefficients: number): void;
  applyRidge(coefficients: number, target: number): void;
  makeLeaf(items: number, size: number, binOf: number): number;
  makeQuickLeaf(items: number, size: number, binOf: number): number;
  makeSplit(variable: number, missingLeft: number, threshold: number, left: number, right: number): number;
  routeQueries(tree: number, root: number, levelOrders: number, count: number): void;
  findQuantiles(query: number, levels: number, levelCount: number, found: number): number;
  weigh(query: number): number;
}

/** Each thread has one WebAssembly instance. It holds one forest at a time, and keeps its memory between them. */
export class Kernel {
  readonly call: Exports;
  /** This is the object whose forest is now in memory. */
  owner: object | undefined;

  constructor() {
    const bytes = Uint8Array.from(atob(kernelBytes), (character) => character.charCodeAt(0));
    try {
      this.call = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports as unknown as Exports;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw new Error(
        'there is no room for WebAssembly memory. Under "ulimit -v", start Node 20.15 or later with --disable-wasm-trap-handler, or use fewer threads',
      );
    }
  }

  claim(owner: object): void {
    this.owner = owner;
    this.call.reset();
  }

  set(inputs: Inputs): void {
    for (const [name, value] of Object.entries(inputs)) {
      this.call[name as keyof Inputs].value = typeof value === 'number' ? value : this.copyIn(value);
    }
  }

  get(name: Outputs | 'keys'): number {
    return this.call[name].value >>> 0;
  }

  allocate(count: number, itemBytes: number): number {
    return this.call.allocate(count, itemBytes) >>> 0;
  }

  copyIn(values: Uint32Array | Float64Array): number {
    const address = this.allocate(values.length, values.BYTES_PER_ELEMENT);
    if (values instanceof Uint32Array) this.words(address, values.length).set(values);
    else this.reals(address, values.length).set(values);
    return address;
  }

  /** Returns a view that is valid until the kernel next allocates. */
  words(address: number, length?: number): Uint32Array {
    return new Uint32Array(this.call.memory.buffer, address, length);
  }

  reals(address: number, length: number): Float64Array {
    return new Float64Array(this.call.memory.buffer, address, length);
  }
}

let kernel: Kernel | undefined;

export function threadKernel(): Kernel {
  kernel ??= new Kernel();
  return kernel;
}
