// The long fault run: npm run storm -- [rounds] [first seed]
import { storm } from '../support/storm.js';

const RUNS = 40;
const [rounds = 10, first = 100] = process.argv.slice(2).map(Number);
for (let seed = first; seed < first + rounds; seed++) {
  const { faults } = await storm({ seed, faults: 60, runs: RUNS });
  console.log(`Seed ${seed}: ${RUNS} runs equal their local results after ${faults} faults.`);
}
