// The long fault run: npm run storm -- [rounds] [first seed]
import { install } from '../support/install.js';
import { storm } from '../support/storm.js';

install('redis-server');
const [rounds = 10, first = 100] = process.argv.slice(2).map(Number);
for (let seed = first; seed < first + rounds; seed++) {
  const { faults, states } = await storm({ seed, faults: 60, runs: 40 });
  console.log(`Seed ${seed}: ${states.length} runs equal their local results after ${faults} faults.`);
}
