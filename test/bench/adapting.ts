// What following recent errors gains on the later rows of real tables, and what the verdict says of them. The models
// stay in the folder MODELS, if that is set; empty it when the method changes. TABLES=a,b picks some tables.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { cellText, readTable } from '@forestep/table';
import { fit, score } from 'forestep';
import { scratch } from '../support/files.js';
import { shared } from '../support/shared.js';
import { heading, median, row } from './measure.js';

const DAY = 86_400_000;
const TEMPERATURE = 'sin1,cos1,t2m_mean,d2m_mean,sr_mean,tcc_mean,ws10m_mean,t2m_sd';

/** Each table's folder, and a handful of variables. Selecting would take much longer. */
export const TABLES = {
  hannover: ['skill', `${TEMPERATURE},u10m_mean`],
  dillingen: ['skill', 'sin1,cos1,temp_mean,tcc_mean,sh_mean,wspd_mean,temp_sd,u_mean'],
  seoul: ['skill', 'station,Present_Tmax,LDAPS_RHmin,LDAPS_Tmax_lapse,LDAPS_WS,LDAPS_LH,LDAPS_CC1,LDAPS_CC3'],
  'hannover-raw': ['skill', TEMPERATURE],
  frankfurt: ['skill', 'HRES,ens_mean,q75,wet,ens_sd'],
  srft: ['large', 'station,ens_mean,ens_sd,lat,lon,elevation'],
  nws_tmax: ['large', 'station,fc,fc_change_24h,fc_minus_last_obs,err_lag2,doy_cos,fc_range'],
  bikehour: ['large', 'yr,hr,workingday,temp,hum,weathersit,season,weekday'],
  gefcom_wind: ['large', 'station,speed100,dir100,speed100_after1,speed100_before3,hour,speed100_all_farms'],
};
const SHIFTED = ['hannover', 'dillingen', 'seoul'];

const percent = (share) => `${(100 * share).toFixed(1)}%`;
export const describeVerdict = ({ verdict: { state, faults, sites } }) =>
  [state, ...faults.map(({ kind }) => kind), ...(sites.length > 0 ? [`${sites.length} sites`] : [])].join(', ');

export async function readColumns(path) {
  const { columns } = await readTable(path);
  const cellsOf = (column) =>
    column.type === 'number' ? column.values : Array.from(column.values, (_, at) => cellText(column, at));
  return Object.fromEntries(columns.map((column) => [column.name, cellsOf(column)]));
}

/** Returns a table's model, its later rows, and its `site`. */
export async function prepareTable(name, folder) {
  const [kind, variables] = TABLES[name];
  const pathOf = (part) => shared(`${kind}/${name}.${part}.csv${kind === 'large' ? '.gz' : ''}`);
  const site = variables.startsWith('station') ? 'station' : undefined;
  const out = join(folder, name);
  if (!existsSync(join(out, 'result.json')))
    await fit(pathOf('train'), { target: 'y', time: 'date', variables, site, out });
  return { name, out, site, data: await readColumns(pathOf('test')) };
}

export async function adapting() {
  const folder = process.env.MODELS ?? scratch('models');
  heading(
    'Following recent errors, with a delay of two days',
    'Table',
    'Frozen',
    'Adapted',
    'Ratio',
    '80% covers',
    'Verdict when frozen',
  );
  for (const name of process.env.TABLES?.split(',') ?? Object.keys(TABLES)) {
    const { out, site, data } = await prepareTable(name, folder);
    const frozen = await score(out, data, { site });
    async function report(label, own, before) {
      const { crps, intervals } = await score(out, own, { site, adapt: '2d' });
      const figures = [before.crps.toPrecision(4), crps.toPrecision(4), (crps / frozen.crps).toFixed(3)];
      row(label, ...figures, percent(intervals[1].coverage), describeVerdict(before));
    }
    await report(name, data, frozen);
    if (!SHIFTED.includes(name)) continue;
    const days = data.date.map((date) => Date.parse(date) / DAY);
    const middle = median(days);
    const shifted = { ...data, y: data.y.map((y, at) => y + 1.5 * Number(days[at] > middle)) };
    await report(`${name}, shifted by 1.5 K halfway`, shifted, await score(out, shifted, { site }));
  }
  console.log('\nEach ratio is to the frozen model on the rows as they are.');
}
