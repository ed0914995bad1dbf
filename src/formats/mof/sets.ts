import { checkLimit } from '../../base/limits.js';
import type { Term } from '../../model/tape/recording.js';
import type { Cones, Triangle } from '../cones.js';
import { FREE, type Interval, NONNEGATIVE, NONPOSITIVE, ZERO } from '../model-builder.js';
import type { Field } from './field.js';

const SIGN_SETS = new Map(
  Object.entries({ Reals: FREE, Zeros: ZERO, Nonnegatives: NONNEGATIVE, Nonpositives: NONPOSITIVE }),
);

const DISCRETE_SETS = ['Integer', 'ZeroOne', 'Semiinteger', 'Semicontinuous'];

/** The interval of each row if the set is a box; undefined for a cone or a set that is not supported. */
export function readBox(set: Field, rowCount: number, isVector: boolean): Interval[] | undefined {
  const type = set.type();
  if (!isVector) return [readInterval(set, type)];
  if (type === 'Scaled') return readBox(set.get('set'), rowCount, isVector);
  const sign = SIGN_SETS.get(type);
  if (sign) return Array<Interval>(checkDimension(set, set.get('dimension').count(), rowCount)).fill(sign);
  if (type !== 'HyperRectangle') return undefined;
  const [lower, upper] = [set.get('lower').list(), set.get('upper').list()];
  for (const bounds of [lower, upper]) checkDimension(set, bounds.length, rowCount);
  return lower.map((bound, k) => ({ lower: bound.bound(), upper: upper[k].bound() }));
}

function readInterval(set: Field, type: string): Interval {
  if (type === 'EqualTo' || type === 'Parameter') {
    const value = set.get('value').number();
    return { lower: value, upper: value };
  }
  if (DISCRETE_SETS.includes(type))
    set.fail(
      `the set ${type} is not supported: all variables are continuous; relax it, as with JuMP's relax_integrality`,
    );
  if (!['LessThan', 'GreaterThan', 'Interval'].includes(type))
    set.typeField().expected('a set for a scalar function');
  return {
    lower: type === 'LessThan' ? -Infinity : set.get('lower').bound(),
    upper: type === 'GreaterThan' ? Infinity : set.get('upper').bound(),
  };
}

export function readCone(set: Field, rows: readonly Term[], cones: Cones, scaled = false): void {
  const type = set.type();
  const isDual = type.startsWith('Dual');
  const ofLength = (length: number): readonly Term[] =>
    rows.slice(0, checkDimension(set, length, rows.length));
  const withDimension = (least: number): readonly Term[] => {
    if (checkDimension(set, set.get('dimension').count(), rows.length) < least)
      set.get('dimension').expected(`at least ${least}`);
    return rows;
  };
  /** The matrix that follows the first `leading` rows. */
  const matrix = (leading: number): Triangle => {
    const order = sideDimension(set);
    const isSquare = type.endsWith('Square');
    checkDimension(set, leading + (isSquare ? order * order : (order * (order + 1)) / 2), rows.length);
    if (isSquare) return cones.square(order, rows.slice(leading));
    return cones.triangle(order, rows.slice(leading), scaled || type.startsWith('Scaled'));
  };
  switch (type) {
    case 'Scaled':
      return readCone(set.get('set'), rows, cones, true);
    case 'PositiveSemidefiniteConeTriangle':
    case 'ScaledPositiveSemidefiniteConeTriangle':
    case 'PositiveSemidefiniteConeSquare':
      return cones.semidefinite(matrix(0));
    case 'SecondOrderCone':
      return cones.secondOrder(withDimension(1));
    case 'RotatedSecondOrderCone':
      return cones.rotatedSecondOrder(withDimension(2));
    case 'HermitianPositiveSemidefiniteConeTriangle':
      return cones.hermitian(sideDimension(set), ofLength(sideDimension(set) ** 2), scaled);
    case 'ExponentialCone':
    case 'DualExponentialCone':
      return cones.exponential(ofLength(3), isDual);
    case 'PowerCone':
    case 'DualPowerCone': {
      const exponent = set.get('exponent').number();
      if (!(exponent > 0 && exponent < 1)) set.get('exponent').expected('above 0 and below 1');
      return cones.power([exponent, 1 - exponent], ofLength(3), isDual);
    }
    case 'GeometricMeanCone':
    case 'DualGeometricMeanCone':
      return cones.geometricMean(withDimension(2), isDual);
    case 'RelativeEntropyCone':
    case 'DualRelativeEntropyCone':
      if (withDimension(3).length % 2 === 0) set.get('dimension').expected('odd');
      return cones.relativeEntropy(rows, isDual);
    case 'LogDetConeTriangle':
    case 'LogDetConeSquare':
      return cones.logDeterminant(rows, matrix(2));
    case 'RootDetConeTriangle':
    case 'RootDetConeSquare':
      return cones.rootDeterminant(rows, matrix(1));
    case 'NormOneCone':
      return cones.norm(1, withDimension(1));
    case 'NormInfinityCone':
      return cones.norm(Infinity, withDimension(1));
    case 'NormCone':
      if (!(set.get('p').bound() >= 1)) set.get('p').expected('at least 1');
      return cones.norm(set.get('p').bound(), withDimension(1));
    case 'NormSpectralCone':
    case 'NormNuclearCone': {
      const shape = { rows: set.get('row_dim').count(), columns: set.get('column_dim').count() };
      return cones.matrixNorm(type, shape, ofLength(1 + shape.rows * shape.columns));
    }
    default:
      return set.fail(
        `the set ${type.slice(0, 60)} is not supported for a vector function; the supported ones are the boxes and the convex cones`,
      );
  }
}

function sideDimension(set: Field): number {
  const order = set.get('side_dimension').count();
  checkLimit('blockOrder', order, 'the side dimension');
  return order;
}

function checkDimension(set: Field, dimension: number, rowCount: number): number {
  if (dimension !== rowCount)
    set.fail(`the set has dimension ${dimension}, but the function has ${rowCount} rows`);
  return dimension;
}
