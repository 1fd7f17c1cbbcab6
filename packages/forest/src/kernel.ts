import kernelBytes from '#kernel';

/** The key of a missing value. */
export const MISSING = 0xffffffff;

/** `kernel/inputs.ts` says what each input means. Arrays are copied into the kernel's memory. */
type Inputs = Partial<
  Record<'rows' | 'bins' | 'variables' | 'units' | 'drawnUnits' | 'maxSample' | 'queries', number> &
    Record<'trees' | 'nodeSize' | 'mtry' | 'splitLevelCount' | 'keepTrees' | 'keys', number> &
    Record<'digits' | 'smallestLeaf' | 'cutsPerVariable' | 'leavesAreHistograms', number> &
    Record<'depth' | 'sharpCuts' | 'numbers' | 'numberCount', number> &
    Record<'scores', Uint32Array | number> &
    Record<'responseRanks' | 'responseBins' | 'categoryLevels' | 'queryRows' | 'queryUnits', Uint32Array> &
    Record<'blockStarts' | 'blockRows', Uint32Array | 0> &
    Record<'rowWeights' | 'digitSteps', Float64Array | 0> &
    Record<'splitLevels' | 'responseValues', Float64Array>
>;

type Outputs = 'ENTRIES_OFFSET' | 'LARGE' | 'weights' | TreeOutputs | SampleOutputs | RegressionOutputs;
type TreeOutputs = 'levelOrders' | 'rootBits' | 'treeWords' | 'nextWord' | 'fault';
type RegressionOutputs = 'predictionSums' | 'predictionCounts' | 'importances';
type SampleOutputs = `${'growing' | 'estimating'}${'Rows' | 'Count'}`;

interface Exports extends Record<keyof Inputs | Outputs, WebAssembly.Global> {
  memory: WebAssembly.Memory;
  reset(): void;
  allocate(count: number, itemBytes: number): number;
  keep(): number;
  release(): void;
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
    round: number,
    tree: number,
    training: number,
    count: number,
    share: number,
    responses: number,
    predictions: number,
    rate: number,
  ): void;
  applyBoostedTree(tree: number, predictions: number): void;
  prepareNetwork(weights: number, count: number, terms: number, width: number, units: number): void;
  trainNetwork(training: number, count: number, responses: number, first: number, last: number, decay: number): void;
  applyNetwork(predictions: number): void;
  prepareRidge(coefficients: number): void;
  solveRidge(responses: number, weights: number, penalty: number, tolerance: number, coefficients: number): void;
  applyRidge(coefficients: number, target: number): void;
  sumByBin(bins: number, quarters: number, pairs: number, cells: number, byBin: number, byCell: number): void;
  sumLine(values: number, low: number, high: number, mean: number, factor: number, count: number, sums: number): void;
  dot(a: number, b: number, length: number): number;
  addMultiple(target: number, source: number, multiple: number, length: number): void;
  loadTree(first: number, end: number, sequence: number, isExact: boolean): number;
  routeQueries(tree: number, root: number, levelOrders: number, count: number): void;
  findQuantiles(query: number, levels: number, levelCount: number, found: number): number;
  weigh(query: number): number;
}

/** Stored trees up to this size stay loaded beside other work. More would spare more loading, and take more memory. */
const MOST_KEPT = 64e6;

/** Each thread has one WebAssembly instance. It does one piece of work at a time, and keeps its memory between them. */
export class Kernel {
  readonly call: Exports;
  /** Changes with each claim, so that what read the earlier work can tell. */
  owner: object | undefined;
  private kept = new WeakMap<object, unknown>();
  private keptBytes = 0;

  constructor() {
    const text = atob(kernelBytes);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    try {
      this.call = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports as unknown as Exports;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw new Error(
        'there is no room for WebAssembly memory. Under "ulimit -v", start Node 20.15 or later with --disable-wasm-trap-handler, or use fewer threads',
      );
    }
  }

  /** Empties the kernel for other work. Stored trees stay, unless they take too much room and are not the owner's. */
  claim(owner: object): void {
    if (this.keptBytes > MOST_KEPT && !this.kept.has(owner)) {
      this.call.release();
      [this.kept, this.keptBytes] = [new WeakMap(), 0];
    }
    this.owner = {};
    this.call.reset();
  }

  /** Claims the kernel, and returns what `load` has put into it for this owner, now or earlier. */
  claimWith<Loaded>(owner: object, load: () => Loaded): Loaded {
    this.claim(owner);
    if (!this.kept.has(owner)) {
      this.kept.set(owner, load());
      this.keptBytes = this.call.keep() >>> 0;
    }
    return this.kept.get(owner) as Loaded;
  }

  set(inputs: Inputs): void {
    for (const [name, value] of Object.entries(inputs)) {
      this.call[name as keyof Inputs].value = typeof value === 'number' ? value : this.copyIn(value);
    }
  }

  get(name: Outputs | 'keys' | 'maxSample'): number {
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

  singles(address: number, length: number): Float32Array {
    return new Float32Array(this.call.memory.buffer, address, length);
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
