// netcdfjs reads the header. The values are copied here, since it takes bytes as unsigned and padding as data.
import { type Attribute, NetCDFReader } from 'netcdfjs';
import { cellsIn, type NetcdfVariable, stringsIn } from './variable.js';

const ARRAYS = {
  byte: Int8Array,
  char: Uint8Array,
  short: Int16Array,
  int: Int32Array,
  float: Float32Array,
  double: Float64Array,
};

/** The library makes a character of each byte, and keeps all but one of the zeros that pad a text. */
function decodeText(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString().split('\0')[0];
}

function readAttribute({ type, value }: Attribute): unknown {
  if (type === 'char') return decodeText(value as string);
  return type === 'byte' ? Int8Array.from(value as unknown as number[]) : value;
}

export function classicVariables(file: Buffer): NetcdfVariable[] {
  const { variables = [], dimensions = [], recordDimension } = new NetCDFReader(file).header;
  const recordVariables = variables.filter(({ record }) => record).length;
  return variables.map((variable) => {
    const all = variable.dimensions.map((id) => ({
      name: decodeText(dimensions[id].name),
      size: dimensions[id].size || recordDimension.length,
    }));
    const Values = ARRAYS[variable.type as keyof typeof ARRAYS];
    const width = Values.BYTES_PER_ELEMENT;
    const slab = width * cellsIn(variable.record ? all.slice(1) : all);
    const slabs = variable.record ? recordDimension.length : 1;
    // A lone record variable is stored without padding.
    const step = recordVariables === 1 ? slab : (recordDimension.recordStep ?? 0);
    if (slabs * slab > file.length || (slabs > 0 && variable.offset + (slabs - 1) * step + slab > file.length))
      throw new Error('it ends before its data do');

    function read(): ArrayLike<number | string> {
      const bytes = Buffer.alloc(slabs * slab);
      for (let index = 0; index < slabs; index++)
        file.copy(bytes, index * slab, variable.offset + index * step, variable.offset + index * step + slab);
      if (variable.type === 'char') return stringsIn(bytes, all.at(-1)?.size ?? 1);
      if (width > 1) bytes[`swap${8 * width}` as 'swap16']();
      return new Values(bytes.buffer as ArrayBuffer);
    }

    const attributes = Object.fromEntries(
      (variable.attributes as Attribute[]).map((attribute) => [attribute.name, readAttribute(attribute)]),
    );
    return {
      name: decodeText(variable.name),
      dimensions: variable.type === 'char' ? all.slice(0, -1) : all,
      attributes,
      read,
    };
  });
}
