import { InputError } from '../../base/errors.js';
import { checkLimit, LIMITS } from '../../base/limits.js';
import { isList } from '../../base/matrix-input.js';
import { checkPlant, readMatrix, type Plant, type PlantMatrices } from '../../formats/plant.js';
import { copy, rowOf, transpose, zeros, type DenseMatrix } from '../../linalg/dense.js';
import { normInf } from '../../linalg/vector.js';
import { closeLoop, withControllerStates } from '../analysis/feedback.js';
import { growthOfDecay } from '../analysis/system.js';
import { toleranceOf } from '../design/designer.js';
import { DESCENT } from '../design/parameters.js';
import { checkDecayRate, dampingGoals } from '../design/specification.js';
import type { Entry, Gain, Goal, Specification } from '../design/specification.js';
import { fullOrderDesign, gainOfOrder } from './full-order.js';
import type { ControlOptions } from './options.js';

/** The variables are the free entries of the gain. */
export interface ControlSpecification extends Specification {
  readonly objective: NonNullable<ControlOptions['objective']>;
  readonly order: number;
  readonly maxGain?: number;
  readonly entries: readonly Entry[];
  /** The caller has fixed entries; others may be held at zero to keep the H2 norm finite. */
  readonly hasPattern: boolean;
  readonly start?: DenseMatrix;
}

export function specify(input: Plant | readonly Plant[], options: ControlOptions): ControlSpecification {
  const { objective = 'stabilize', order = 0, decayRate = 0, maxGain, hinfBound } = options;
  const given = checkPlants(input);
  checkDecayRate(decayRate, given[0].sampleTime);
  const shape = { rows: given[0].B.columns + order, columns: given[0].C.rows + order };
  checkLimit('variables', shape.rows * shape.columns, 'the number of entries of the gain');
  const plants = given.map((plant) => withControllerStates(plant, order));
  const pattern = readPattern(options.fixed, shape);
  const hasPattern = pattern.entries.length < pattern.fixed.data.length;
  const entries = objective === 'h2' ? withoutFeedthrough(plants, pattern, order) : pattern.entries;
  const start = options.start === undefined ? undefined : readGain(options.start, 'start', shape);
  const gainAt = (x: Float64Array): Gain => {
    const matrix = copy(pattern.fixed);
    entries.forEach(({ row, column }, i) => (matrix.data[row * shape.columns + column] = x[i]));
    return { matrix };
  };
  const goals: Goal[] = [
    ...(objective === 'stabilize' ? [] : [{ name: 'objective', measure: objective }]),
    ...(hinfBound === undefined
      ? []
      : [{ name: 'hinfBound', measure: 'hinf', max: hinfBound, floor: leastPeak(given) } as const]),
    ...dampingGoals(options.minDamping),
  ];
  const optima = given.map((plant) =>
    objective === 'stabilize'
      ? undefined
      : fullOrderDesign(plant, objective, toleranceOf({ goals }, options)),
  );
  const bounds = optima.flatMap((optimum) => optimum?.lowerBound ?? []);
  const hardest = optima.find((optimum) => optimum?.lowerBound === Math.max(...bounds));
  return {
    plants: plants.map((plant) => ({ ...plant, entries, gainAt })),
    ...{ goals, objective, order, decayRate, maxGain, entries, hasPattern },
    allowedGrowth: growthOfDecay(decayRate, plants[0].sampleTime),
    lowerBound: hardest?.lowerBound,
    start: start ?? (hardest && !hasPattern ? gainOfOrder(hardest.controller, order) : undefined),
  };
}

/** The H∞ norm that no controller gets below on all the plants, as far as the Riccati equations tell. */
function leastPeak(plants: readonly PlantMatrices[]): number {
  return Math.max(
    ...plants.map((plant) => fullOrderDesign(plant, 'hinf', DESCENT.peakTolerance)?.lowerBound ?? 0),
  );
}

export function checkPlants(input: Plant | readonly Plant[]): PlantMatrices[] {
  if (!Array.isArray(input)) return [checkPlant(input)];
  if (input.length === 0) throw new InputError('the list of plants is empty');
  const plants = Array.from(input, (plant, k) => {
    try {
      return checkPlant(plant);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`plant ${k + 1}: ${error.message}`) : error;
    }
  });
  const describe = ({ B, C, sampleTime }: PlantMatrices): string =>
    `a ${B.columns} by ${C.rows} gain ${sampleTime > 0 ? `with the sample time ${sampleTime}` : 'in continuous time'}`;
  const odd = plants.findIndex((plant) => describe(plant) !== describe(plants[0]));
  if (odd < 0) return plants;
  throw new InputError(`plant ${odd + 1} needs ${describe(plants[odd])}, but plant 1 ${describe(plants[0])}`);
}

type Shape = Pick<DenseMatrix, 'rows' | 'columns'>;

interface Pattern {
  readonly entries: readonly Entry[];
  /** The fixed entries, with zeros at the free ones. */
  readonly fixed: DenseMatrix;
}

function readGain(input: unknown, name: string, { rows, columns }: Shape): DenseMatrix {
  const height = { count: rows, meaning: 'row of the gain' };
  return readMatrix(input, name, height, { count: columns, meaning: 'column of the gain' });
}

function readPattern(input: unknown, shape: Shape): Pattern {
  const withFreeAs = (filler: number, part: unknown = input, depth = 0): unknown => {
    if (!isList(part) || depth === 2 || part.length > LIMITS.plantOrder) return part === null ? filler : part;
    return Array.from(part, (item) => (item === undefined ? item : withFreeAs(filler, item, depth + 1)));
  };
  const fixed =
    input === undefined ? zeros(shape.rows, shape.columns) : readGain(withFreeAs(0), 'fixed', shape);
  const marked = input === undefined ? undefined : readGain(withFreeAs(1), 'fixed', shape);
  const entries = [...fixed.data.keys()]
    .filter((k) => marked?.data[k] !== fixed.data[k])
    .map((k) => ({ row: Math.floor(k / shape.columns), column: k % shape.columns }));
  return { entries, fixed };
}

/** The entries that may be free if the H2 norm is to be finite. Only a dynamic controller can spare any. */
function withoutFeedthrough(
  plants: PlantMatrices[],
  { entries, fixed }: Pattern,
  order: number,
): readonly Entry[] {
  if (plants[0].sampleTime > 0) return entries;
  if (plants.some((plant) => normInf(closeLoop(plant, fixed).D.data) > 0)) {
    throw new InputError(
      'the H2 norm is infinite, because w feeds through to z: D11 + D12·K·D21 is not zero. ' +
        'Filter that disturbance or output, or use the objective hinf',
    );
  }
  // Through D22 an input may also reach z by way of other entries.
  const feedsThrough = ({ row, column }: Entry): boolean =>
    plants.some(({ D12, D21, D22 }) => {
      const reachesZ =
        normInf(rowOf(transpose(D12), row)) + normInf(rowOf(transpose(D22), row)) * normInf(D12.data);
      return reachesZ > 0 && normInf(rowOf(D21, column)) > 0;
    });
  const culprit = order === 0 ? entries.find(feedsThrough) : undefined;
  if (!culprit) return entries.filter((entry) => !feedsThrough(entry));
  throw new InputError(
    `the H2 norm is infinite, because entry (${culprit.row + 1}, ${culprit.column + 1}) of the gain feeds w ` +
      'through to z by way of D21 and D12. Fix such entries at 0, give the controller an order, or use the objective hinf',
  );
}
