// A slow, obvious honest quantile forest on raw values. From the kernel it takes only each tree's sample and the
// random bits of its root.

const derive = (bits, purpose) => {
  let x = (bits + Math.imul(purpose, 0x9e3779b9)) >>> 0;
  x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
};
const below = (bits, bound) => Math.floor((bits * bound) / 2 ** 32);
const ascending = (a, b) => a - b;

function triedVariables(count, mtry, bits) {
  const order = [...Array(count).keys()];
  if (mtry >= count) return order;
  for (let i = 0; i < mtry; i++) {
    const j = i + below(derive(bits, 3 + i), count - i);
    [order[i], order[j]] = [order[j], order[i]];
  }
  return order.slice(0, mtry);
}

const goesLeft = (split, value) => (Number.isNaN(value) ? split.missingLeft : value <= split.threshold);

function bestSplitOf(rows, x, classOf) {
  const purity = (side) => {
    const counts = new Map();
    for (const row of side) counts.set(classOf(row), (counts.get(classOf(row)) ?? 0) + 1);
    return [...counts.values()].reduce((total, count) => total + count * count, 0) / side.length;
  };
  const thresholds = [...new Set(rows.map(x).filter((value) => !Number.isNaN(value)))].sort(ascending);
  const hasMissing = rows.some((row) => Number.isNaN(x(row)));
  let best = null;
  for (const missingLeft of hasMissing ? [false, true] : [false]) {
    for (const threshold of thresholds) {
      const left = rows.filter((row) => goesLeft({ threshold, missingLeft }, x(row)));
      const right = rows.filter((row) => !left.includes(row));
      if (Math.min(left.length, right.length) < Math.max(1, Math.ceil(rows.length / 20))) continue;
      const criterion = purity(left) + purity(right);
      if (best && criterion < best.criterion + 1e-9) continue;
      best = { criterion, threshold, missingLeft: hasMissing ? missingLeft : left.length > right.length };
    }
  }
  return best;
}

function grow(rows, bits, context) {
  const { y, readers, settings } = context;
  if (rows.length <= settings.nodeSize) return {};
  const sorted = rows.map((row) => y[row]).sort(ascending);
  const cutoffs = [...new Set(settings.levels.map((level) => sorted[Math.ceil(rows.length * level - 1e-9) - 1]))];
  const classOf = (row) => cutoffs.filter((cutoff) => cutoff < y[row]).length;
  const splits = triedVariables(readers.length, settings.mtry ?? readers.length, bits).flatMap((variable) => {
    const split = bestSplitOf(rows, (row) => readers[variable](context.columns, row), classOf);
    return split ? [{ ...split, read: readers[variable] }] : [];
  });
  if (splits.length === 0) return {};
  const tied = splits.filter(({ criterion }) => splits.every((other) => criterion > other.criterion - 1e-9));
  const split = tied[below(bits, tied.length)];
  const side = (left) => rows.filter((row) => goesLeft(split, split.read(context.columns, row)) === left);
  return {
    ...split,
    left: grow(side(true), derive(bits, 1), context),
    right: grow(side(false), derive(bits, 2), context),
  };
}

function estimate(node, rows, columns) {
  if (!node.left) return { rows };
  const left = rows.filter((row) => goesLeft(node, node.read(columns, row)));
  const right = rows.filter((row) => !left.includes(row));
  if (left.length === 0) return estimate(node.right, rows, columns);
  if (right.length === 0) return estimate(node.left, rows, columns);
  return { ...node, left: estimate(node.left, left, columns), right: estimate(node.right, right, columns) };
}

function readerOf(variable, { y, columns, levels }, growing) {
  if (levels[variable] === 0) return (table, row) => table[variable][row];
  const rankOf = (row) => y.filter((value) => value < y[row]).length + y.filter((value) => value <= y[row]).length;
  const meanRank = (level) => {
    const rows = growing.filter((row) => columns[variable][row] === level);
    return rows.reduce((total, row) => total + rankOf(row), 0) / rows.length;
  };
  const seen = [...new Set(growing.map((row) => columns[variable][row]))].filter((level) => !Number.isNaN(level));
  seen.sort((a, b) => meanRank(a) - meanRank(b) || a - b);
  return (table, row) => (seen.includes(table[variable][row]) ? seen.indexOf(table[variable][row]) : Number.NaN);
}

export function oracleTree(data, settings, { growing, estimating, bits }) {
  const readers = data.columns.map((_, variable) => readerOf(variable, data, growing));
  return estimate(grow(growing, bits, { ...data, readers, settings }), estimating, data.columns);
}

export function oracleQuantiles(trees, y, columns, row, levels) {
  const weights = new Map();
  for (let node of trees) {
    while (node.left) node = goesLeft(node, node.read(columns, row)) ? node.left : node.right;
    for (const member of node.rows)
      weights.set(y[member], (weights.get(y[member]) ?? 0) + 1 / node.rows.length / trees.length);
  }
  const values = [...weights.keys()].sort(ascending);
  return levels.map((level) => {
    let cumulative = 0;
    for (const value of values) {
      cumulative += weights.get(value);
      if (cumulative >= level - 1e-10) return value;
    }
    return Number.NaN;
  });
}
