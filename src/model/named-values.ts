import { toRows } from '../linalg/dense.js';
import type { NamedValues } from '../problem/problem.js';
import type { CompiledVariable } from './compile.js';
import { NO_ENTRY } from './graph/node.js';

type RealValue = NamedValues[string];
type Value = RealValue | { re?: RealValue; im?: RealValue };

/** A family is a list, and a complex value is `{ re, im }`. Those types are the caller's to name. */
export function namedValues(variables: readonly CompiledVariable[], x: Float64Array): NamedValues {
  const members = new Map<string, Value[]>();
  const values = new Map<string, Value | Value[]>();
  for (const variable of variables) {
    const { key, member, part } = variable.report ?? { key: variable.name };
    const list = members.get(key) ?? [];
    const place = member ?? 0;
    list[place] = part ? { ...(list[place] as object), [part]: valueOf(variable, x) } : valueOf(variable, x);
    members.set(key, list);
    values.set(key, member === undefined ? list[0] : list);
  }
  return Object.fromEntries(values) as NamedValues;
}

function valueOf({ form, shape, structure, entries }: CompiledVariable, x: Float64Array): RealValue {
  const at = (entry: number): number => (entries[entry] === NO_ENTRY ? 0 : x[entries[entry]]);
  const { rows } = shape;
  const data = Float64Array.from(entries, (_, k) =>
    structure === 'skew' ? at(k) - at((k % rows) * rows + Math.floor(k / rows)) : at(k),
  );
  if (form === 'scalar') return data[0];
  return form === 'vector' ? Array.from(data) : toRows({ ...shape, data });
}
