import { InputError } from '../../base/errors.js';
import { describeValue } from '../../base/matrix-input.js';
import type { Response } from '../response.js';
import { byNode } from '../structure.js';

const SHAPES = ['deflection', 'buckling', 'vibration', 'none'] as const;

/** What is drawn over a design in dashed lines. */
export interface TrussDrawing {
  /** Default `buckling` if a buckling factor is required, else `none`. */
  shape?: 'deflection' | 'buckling' | 'vibration' | 'none';
  /** The load case or the mode of vibration, from 0. Default the worst case or the lowest mode. */
  index?: number;
}

export interface Shape {
  readonly label: string;
  /** For the caption. */
  readonly fact: string;
  /** One row for each node. */
  readonly motion: number[][];
}

export function short(value: number): string {
  return String(Number(value.toPrecision(4)));
}

/** `nodes` are those that the drawn bars reach. */
export function chooseShape(response: Response, drawing: TrussDrawing, nodes: number[]): Shape | undefined {
  const { structure, loads } = response;
  checkDrawing(drawing);
  const { shape = structure.truss.minBucklingFactor ? 'buckling' : 'none', index } = drawing;
  if (shape === 'none') return undefined;
  if (shape === 'vibration') {
    const modes = response.vibrations(Math.min(structure.order, (index ?? 0) + 1));
    const point = modes[index ?? 0];
    if (!point) throw new InputError(`there is no mode ${index ?? 0} to draw: the truss has ${modes.length}`);
    const fact = `frequency ${short(Math.sqrt(point.value) / (2 * Math.PI))}`;
    return { label: `mode ${index ?? 0}`, fact, motion: byNode(structure, point.mode(), 1) };
  }
  if (drawing.shape && (index ?? 0) >= loads.length)
    throw new InputError(`there is no load case ${index ?? 0} to draw: the truss has ${loads.length}`);
  const cases = [...loads.keys()].filter((k) => k === (index ?? k));
  if (shape === 'buckling') {
    const [first] = cases.flatMap((k) => response.buckling(k) ?? []).sort((a, b) => a.value - b.value);
    if (!first) return undefined;
    const motion = byNode(structure, first.mode(), 1);
    return { label: 'buckling mode', fact: `buckling factor ${short(first.value)}`, motion };
  }
  const deflections = cases.map((k) => {
    const motion = byNode(structure, response.displacements[k], structure.unitLength);
    return { k, motion, size: largestMove(motion, nodes) };
  });
  const { k, motion, size } = deflections.reduce((most, other) => (other.size > most.size ? other : most));
  const fact = `largest displacement ${short(size)}${loads.length > 1 ? ` in case ${k}` : ''}`;
  return { label: 'deflection', fact, motion };
}

export function largestMove(motion: number[][], nodes: number[]): number {
  return nodes.reduce((most, node) => Math.max(most, Math.hypot(...motion[node])), 0);
}

function checkDrawing(drawing: TrussDrawing): void {
  const { shape = 'none', index = 0, ...others } = drawing ?? { shape: null };
  for (const key of Object.keys(others))
    throw new InputError(`the drawing has the unknown key ${describeValue(key)}; the keys are shape, index`);
  if (!SHAPES.includes(shape))
    throw new InputError(`shape must be one of ${SHAPES.join(', ')}, not ${describeValue(shape)}`);
  if (!(Number.isInteger(index) && index >= 0))
    throw new InputError(`index must be a whole number from 0, not ${describeValue(index)}`);
}
