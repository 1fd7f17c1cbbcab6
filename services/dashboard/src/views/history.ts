// Charts of the last hour, from the samples that the scheduler keeps in Redis.
import { type Content, figures, section, timeSeries } from '@forestep/charts';
import { SAMPLE_MS, type Sample } from '@forestep/cluster';

export function historyView(samples: Sample[]): Content {
  if (samples.length < 2) return '';
  // A line breaks where no scheduler was sampling.
  const points = samples.slice(1).map((sample, index) => {
    const [before, time] = [samples[index], new Date(sample.time)];
    const elapsed = sample.time - before.time;
    const known = (value: number): number => (elapsed > 4 * SAMPLE_MS ? Number.NaN : value);
    const rate = (1000 * Math.max(0, sample.fits - before.fits)) / elapsed;
    return {
      time,
      rate: known(rate),
      pending: known(sample.pending),
      busy: known(sample.busy),
      threads: known(sample.threads),
    };
  });
  return section(
    'The last hour',
    figures(
      timeSeries('Throughput', 'Fits that ended in a second.', points, { rate: 'Fits a second' }),
      timeSeries('Backlog', 'Fits that are waiting or running.', points, { pending: 'Pending fits' }),
      timeSeries('Busy threads', 'If all are busy and the backlog lasts, add workers.', points, {
        busy: 'Busy',
        threads: 'All threads',
      }),
    ),
  );
}
