import { type Content, html, note, section, table } from '@forestep/charts';
import type { ServiceStatus } from '@forestep/cluster';
import { byteSize, counted, duration, sum } from '@forestep/core';

function drawState({ silentMs, gone, isUnknown, problem }: ServiceStatus): Content {
  const silence = duration(silentMs / 1000);
  const trouble = gone ? `gone for ${silence}` : isUnknown ? `unknown for ${silence}` : problem && 'stepped aside';
  return trouble ? html`<span class="bad">${trouble}</span>` : 'up';
}

const nameProcess = ({ host, pid }: ServiceStatus): string => `${host} (${pid})`;

/** Shares are of all `fits`. Those of the listed workers alone would change whenever another one left. */
export function workersView(services: ServiceStatus[], fits: number): Content {
  const workers = services.filter(({ role }) => role === 'worker');
  const listed = sum(workers.map(({ recorded }) => recorded));
  const writeShare = (own: number): string => {
    const percent = (100 * own) / Math.max(1, fits, listed);
    return percent > 0 && percent < 0.5 ? '<1%' : `${Math.round(percent)}%`;
  };
  const rows = workers.map((worker) => {
    const { threads, busy, recorded, failed, gone, isUnknown } = worker;
    const work = worker.fits.slice(0, 2).map(({ label }) => label);
    const isHeard = !gone && !isUnknown;
    return [
      nameProcess(worker),
      drawState(worker),
      isHeard ? `${busy.toFixed(1)} of ${threads}` : '',
      recorded,
      writeShare(recorded),
      failed > 0 ? html`<span class="bad">${failed}</span>` : 0,
      byteSize(worker.memory),
      worker.version,
      isHeard ? work.join('; ') || 'idle' : '',
    ];
  });
  const header = ['Host (process)', 'State', 'Busy', 'Fits', 'Share', 'Failures', 'Memory', 'Version', 'Fitting'];
  return (
    workers.length > 0 &&
    section(
      'Workers',
      table('Workers', { header, rows }),
      note(`Shares are of all ${counted(fits, 'fit')} that this cluster has recorded, also by workers that have left.`),
    )
  );
}

export function servicesView(services: ServiceStatus[]): Content {
  const rows = services
    .filter(({ role }) => role !== 'worker')
    .map((own) => [own.role, drawState(own), nameProcess(own), byteSize(own.memory), own.version]);
  const header = ['Role', 'State', 'Host (process)', 'Memory', 'Version'];
  return section('Services', rows.length > 0 && table('Services', { header, rows }));
}
