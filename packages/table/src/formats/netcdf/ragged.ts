// CF's ragged arrays put the observations of all stations along one dimension. A count for each station, or an index for each
// observation, says which belong to which. The stations' own variables are stretched to that dimension.
import { range } from '@forestep/core';
import type { NetcdfVariable } from './variable.js';

export function withoutRaggedness(variables: NetcdfVariable[]): NetcdfVariable[] {
  const link = variables.find(({ attributes }) => attributes.sample_dimension ?? attributes.instance_dimension);
  if (!link) return variables;
  const { sample_dimension: sample, instance_dimension: instance } = link.attributes;
  const named = variables.flatMap(({ dimensions }) => dimensions).find(({ name }) => name === (sample ?? instance));
  const others = variables.filter((variable) => variable !== link);
  if (!named || link.dimensions.length !== 1) return variables;
  const [stations, observations] = sample ? [link.dimensions[0], named] : [named, link.dimensions[0]];
  const numbers = Array.from(link.read(), Number);
  const stationOf = sample
    ? numbers.flatMap((count, station) => range(Math.min(count, observations.size)).fill(station))
    : numbers;
  if (sample && stationOf.length > observations.size)
    throw new Error(`the counts in ${link.name} pass the size of ${sample}`);
  const isOfStation = ({ dimensions }: NetcdfVariable): boolean =>
    dimensions.length === 1 && dimensions[0].name === stations.name;
  const numbering = {
    name: stations.name,
    dimensions: [stations],
    attributes: {},
    read: () => range(stations.size).map((at) => at + 1),
  };
  const stretch = (variable: NetcdfVariable): NetcdfVariable => ({
    ...variable,
    dimensions: [observations],
    positionOf: (index) =>
      variable.positionOf ? variable.positionOf(stationOf[index] ?? -1) : (stationOf[index] ?? -1),
  });
  const all = others.some(({ name }) => name === stations.name) ? others : [numbering, ...others];
  // Profiles of stations are ragged twice.
  return withoutRaggedness(all.map((variable) => (isOfStation(variable) ? stretch(variable) : variable)));
}
