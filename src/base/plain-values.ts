type Plain = number | number[] | number[][];

/** A result's variables as real numbers, vectors and matrices: a family by its members, a complex value by its parts. */
export function plainValues(variables: object): [name: string, value: Plain][] {
  const parts = (name: string, value: unknown): [string, Plain][] => {
    if (typeof value === 'number') return [[name, value]];
    if (!Array.isArray(value))
      return Object.entries(value as object).map(([part, v]) => [`${name}.${part}`, v as Plain]);
    const inner: unknown = Array.isArray(value[0]) ? value[0][0] : value[0];
    return typeof inner === 'object'
      ? value.flatMap((v, k) => parts(`${name}{${k + 1}}`, v))
      : [[name, value as Plain]];
  };
  return Object.entries(variables).flatMap(([name, value]) => parts(name, value));
}
