// Sends new rows down stored trees, a whole batch at a time.
import { levelPlace } from './categories';
import { categoryLevels, keys, queries, variables } from './inputs';
import { reachedIn, recordLeaf } from './leaves';
import { at, put } from './memory';
import { isSplit, LEFT_CHILD, nodeField, RIGHT_CHILD, THRESHOLD, VARIABLE } from './nodes';
import { otherBank, partitionProbes, probeList, variableProbeKeys } from './probes';

function descend(node: usize, list: usize, count: u32, reachedHere: usize): void {
  while (count > 0 && isSplit(node)) {
    const variable = nodeField(node, VARIABLE);
    const left = partitionProbes(list, count, variable >> 1, nodeField(node, THRESHOLD), variable & 1);
    list = otherBank(list);
    descend(nodeField(node, LEFT_CHILD), list, left, reachedHere);
    node = nodeField(node, RIGHT_CHILD);
    list += left << 2;
    count -= left;
  }
  recordLeaf(reachedHere, list, count, node);
}

/** Records the leaves of the first `count` queries, whose keys are in `keys`. Trees come in order. */
export function routeQueries(tree: u32, root: usize, order: usize, count: u32): void {
  for (let variable: u32 = 0; variable < variables; variable++) {
    const column = keys + ((variable * queries) << 2);
    const probeKeys = variableProbeKeys(variable);
    const levels = at(categoryLevels, variable);
    if (levels > 0) {
      for (let query: u32 = 0; query < count; query++) put(probeKeys, query, levelPlace(order, at(column, query)));
      order += levels << 2;
    } else if (tree === 0) {
      memory.copy(probeKeys, column, count << 2);
    }
  }
  for (let query: u32 = 0; query < count; query++) put(probeList, query, query);
  descend(root, probeList, count, reachedIn(tree));
}
