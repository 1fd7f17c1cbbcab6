import { type Content, html, note, section, table } from '@forestep/charts';
import { LATELY_MS, type ServiceStatus } from '@forestep/cluster';
import { byteSize, duration, sum } from '@forestep/core';

function drawState({ silentMs, gone, isUnknown, problem }: ServiceStatus): Content {
  const silence = duration(silentMs / 1000);
  const trouble = gone ? `gone for ${silence}` : isUnknown ? `unknown for ${silence}` : problem && 'stepped aside';
  return trouble ? html`<span class="bad">${trouble}</span>` : 'up';
}

const isHeard = ({ gone, isUnknown }: ServiceStatus): boolean => !gone && !isUnknown;
const nameProcess = ({ host, pid }: ServiceStatus): string => `${host} (${pid})`;

export function workersView(services: ServiceStatus[]): Content {
  const workers = services.filter(({ role }) => role === 'worker');
  const all = sum(workers.filter(isHeard).map(({ lately }) => lately));
  const writeShare = (own: number): string => {
    const percent = (100 * own) / all;
    return percent > 0 && percent < 0.5 ? '<1%' : `${Math.round(percent)}%`;
  };
  const rows = workers.map((worker) => {
    const { threads, busy, recorded, lately, failed } = worker;
    const work = worker.fits.slice(0, 2).map(({ label }) => label);
    return [
      nameProcess(worker),
      drawState(worker),
      isHeard(worker) ? `${busy.toFixed(1)} of ${threads}` : '',
      recorded,
      isHeard(worker) && all > 0 ? writeShare(lately) : '',
      failed > 0 ? html`<span class="bad">${failed}</span>` : 0,
      byteSize(worker.memory),
      worker.version,
      isHeard(worker) ? work.join('; ') || 'idle' : '',
    ];
  });
  const header = ['Host (process)', 'State', 'Busy', 'Fits', 'Share', 'Failures', 'Memory', 'Version', 'Fitting'];
  return (
    workers.length > 0 &&
    section(
      'Workers',
      table('Workers', { header, rows }),
      note(
        `Fits and failures count from a worker's start. Shares are of the fits of the last ${LATELY_MS / 1000} seconds.`,
      ),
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
