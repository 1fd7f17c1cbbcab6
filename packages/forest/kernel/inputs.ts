// The host sets these before it calls the kernel. Rows are numbered in order of the response.
// biome-ignore-all lint/style/useConst: the host assigns these globals.

/** The key of a missing value. It sorts last, and adding one wraps it round to the front. */
export const MISSING: u32 = 0xffffffff;

export let rows: u32 = 0;
/** A u32 for each row: twice its mid-rank in the response. */
export let responseRanks: usize = 0;
/** A u32 for each row: the bin that takes its weight. Bins rise with the response. */
export let responseBins: usize = 0;
/** An f64 for each row: the response itself, which only the regression forest needs. */
export let responseValues: usize = 0;
export let bins: u32 = 0;
/** An f64 for each row: its weight, above 0. Without weights the address is 0. */
export let rowWeights: usize = 0;

export let variables: u32 = 0;
/** A u32 for each variable and row: a number's rank among the distinct values, or a category's level. */
export let keys: usize = 0;
/** A u32 for each variable: how many levels it has, or 0 for a number. */
export let categoryLevels: usize = 0;

/** A unit is what gets drawn: a block where `blockStarts` is set, otherwise a row. */
export let units: u32 = 0;
export let drawnUnits: u32 = 0;
export let blockStarts: usize = 0;
export let blockRows: usize = 0;
/** No tree holds more rows than this. */
export let maxSample: u32 = 0;

/** The queries are the rows to be predicted. A fit also gets the row and the unit of each. */
export let queries: u32 = 0;
export let queryRows: usize = 0;
export let queryUnits: usize = 0;

export let trees: u32 = 0;
export let nodeSize: u32 = 0;
export let mtry: u32 = 0;
/** The rising f64 quantile levels that make the classes in a node. */
export let splitLevels: usize = 0;
export let splitLevelCount: u32 = 0;
/** If this is set, the splits are stored, so that new rows can be predicted. */
export let keepTrees: bool = false;

// Randomized trees take rows in any order, and keys below 2^24.

/**
 * Four i32 for each row. The first `digits` of them, two or three, lie between 0 and 15, and a split separates their
 * means.
 */
export let scores: usize = 0;
export let digits: u32 = 0;
/**
 * An f64 for each digit: how far one unit of it moves its score. Where the address is 0, the digits are those of a
 * single score in base 16.
 */
export let digitSteps: usize = 0;
export let smallestLeaf: u32 = 0;
export let cutsPerVariable: u32 = 0;
/** If this is set, a leaf is a histogram of the response. Otherwise it is a list of its rows. */
export let leavesAreHistograms: bool = false;
/** A boosted tree has this many layers of splits. */
export let depth: u32 = 0;
/** If this is set, a boosted tree moves each winning cut to its best place. */
export let sharpCuts: bool = false;

/** An f64 for each column and row of a ridge regression. */
export let numbers: usize = 0;
export let numberCount: u32 = 0;
