import { InputError } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import type { ReadBlock } from './blocks.js';
import type { Equation, Expression } from './equations.js';
import { within } from './formula.js';

/** An equation with all its subexpressions, each after its parts. */
export interface ListedEquation extends Equation {
  readonly place: string;
  readonly expressions: readonly Expression[];
}

/** A scalar block acts on each entry of a vector. */
export function isScalarBlock({ inputs, outputs }: ReadBlock): boolean {
  return inputs === 1 && outputs === 1;
}

/** The number of entries of each signal, as the matrix blocks imply it; otherwise the fewest that its uses allow. */
export function widthsOf(
  equations: readonly ListedEquation[],
  blocks: ReadonlyMap<string, ReadBlock>,
): Map<string, number> {
  type Item = string | Expression;
  const widths = new Map<Item, number>();
  const keyOf = (item: Item): Item =>
    typeof item !== 'string' && item.kind === 'signal' && !item.index ? item.name : item;
  const get = (item: Item): number | undefined => widths.get(keyOf(item));
  const equate = (items: readonly Item[], width = items.map(get).find(Boolean)): void => {
    for (const item of width === undefined ? [] : items) {
      const known = get(item) ?? width!;
      if (known !== width)
        throw new InputError(`a signal of width ${known} is used where the width is ${width}`);
      checkLimit('plantOrder', known, 'the width of a signal');
      widths.set(keyOf(item), known);
    }
  };
  const propagate = (expression: Expression): void => {
    if (expression.kind === 'signal') return expression.index ? equate([expression], 1) : undefined;
    if (expression.kind === 'sum') return equate([expression, ...expression.parts]);
    if ('parts' in expression) {
      const total = expression.parts.reduce((sum, part) => sum + (get(part) ?? NaN), 0);
      return total > 0 ? equate([expression], total) : undefined;
    }
    const block = expression.kind === 'block' ? blocks.get(expression.name) : undefined;
    if (!block || isScalarBlock(block)) return equate([expression, expression.input]);
    equate([expression.input], block.inputs);
    equate([expression], block.outputs);
  };
  const settle = (): void => {
    for (let before = -1; before < widths.size;) {
      before = widths.size;
      for (const { place, name, expression, expressions } of equations) {
        within(place, () => {
          expressions.forEach(propagate);
          equate([name, expression]);
        });
      }
    }
  };
  const uses = equations.flatMap(({ expressions }) => expressions.filter((each) => each.kind === 'signal'));
  const defined = new Set(equations.map(({ name }) => name));
  const names = new Set([...uses.map(({ name }) => name).filter((name) => !defined.has(name)), ...defined]);
  settle();
  for (const name of names) {
    if (widths.has(name)) continue;
    equate([name], Math.max(1, ...uses.map((use) => (use.name === name ? (use.index ?? 1) : 1))));
    settle();
  }
  return new Map([...names].map((name) => [name, widths.get(name)!]));
}
