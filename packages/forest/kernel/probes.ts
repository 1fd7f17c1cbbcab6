// A probe is a row that is sent down a tree without shaping it. The queries are the first probes, and the current
// tree's estimating rows follow. A list of probes lies in one of two banks and is partitioned into the other.
import { queries, variables } from './inputs';
import { allocate, at, put } from './memory';

/** Room for a list of all probes. */
export let probeList: usize = 0;
let probeKeys: usize = 0;
let capacity: u32 = 0;

export function prepareProbes(estimating: u32): void {
  capacity = queries + estimating;
  probeKeys = allocate(variables, capacity << 2);
  probeList = allocate(2, capacity << 2);
}

/** Returns the address of a u32 for each probe: its key in this variable. */
export function variableProbeKeys(variable: u32): usize {
  return probeKeys + ((variable * capacity) << 2);
}

export function otherBank(list: usize): usize {
  return list < probeList + (capacity << 2) ? list + (capacity << 2) : list - (capacity << 2);
}

/** Partitions into the other bank, filling it from both ends without a branch. Returns how many go left. */
export function partitionProbes(list: usize, count: u32, variable: u32, threshold: u32, missingLeft: u32): u32 {
  const column = variableProbeKeys(variable);
  const limit = threshold + missingLeft;
  const target = otherBank(list);
  let left = target;
  let right = target + (count << 2) - 4;
  for (let from = list, end = list + (count << 2); from < end; from += 4) {
    const probe = at(from, 0);
    const step = usize(at(column, probe) + missingLeft <= limit) << 2;
    put(left, 0, probe);
    put(right, 0, probe);
    left += step;
    right += step - 4;
  }
  return u32(left - target) >> 2;
}
