import {
  addToDiagonal,
  type DenseMatrix,
  fromRows,
  identity,
  multiplyVector,
  rowOf,
  scaledMatrix,
  trace,
  transpose,
  zeros,
} from '../../linalg/dense.js';
import { symmetricEigen } from '../../linalg/eigen.js';
import { multiply } from '../../linalg/product.js';
import { type SymmetricMap, SymmetricMapBuilder } from '../../linalg/symmetric-map.js';
import { addScaled, dot, norm2, normInf, scaled } from '../../linalg/vector.js';
import { massOf, multiplier } from '../combination.js';
import { addWithTranspose, type Equilibrium } from '../equilibrium.js';
import type { Linking } from '../linking.js';
import { forcesByVariable } from '../maps.js';
import { lowestCriticalPoints } from '../pencil.js';
import type { StiffnessRequirement } from '../requirements.js';
import { strainsOf } from '../structure.js';
import type { BlockCondition } from './condition.js';

/** The modes beyond the last limited one that may join it in a repeated frequency. */
const SPARE_MODES = 3;
/** Beyond these further modes, the second derivatives take the response to be static. */
const COUPLED_MODES = 12;
/** Relative gaps below this are blurred in the second derivatives, which are inverse to them. */
const LEAST_GAP = 1e-3;
/** A part of a multiplier below this fraction of the largest adds no curvature worth its cost. */
const NEGLIGIBLE_PART = 1e-4;
/** A mode that has less than this in common with the last basis is new to it. */
const LEAST_OVERLAP = 1e-3;

/** The lowest values of ω² at one point, and as rows their modes of unit mass. */
interface Spectrum {
  readonly values: Float64Array;
  readonly modes: DenseMatrix;
}

/** The limits on several frequencies share one eigenproblem at each point. */
export class Spectra {
  /** How many modes the inequalities reach. */
  readonly size: number;
  private readonly known = new WeakMap<Equilibrium, Spectrum | undefined>();

  constructor(
    { structure: { truss, freedoms, pointMass }, members }: Linking,
    private readonly limited: number,
  ) {
    const reached = new Set(truss.density ? members.flatMap(({ bar }) => truss.bars[bar]) : []);
    const massive = freedoms.flatMap((own, node) =>
      own.filter((i) => i >= 0 && (reached.has(node) || pointMass[i] > 0)),
    );
    this.size = Math.min(massive.length, limited + SPARE_MODES);
  }

  at(state: Equilibrium): Spectrum | undefined {
    if (!this.known.has(state)) this.known.set(state, state.isSingular ? undefined : this.compute(state));
    return this.known.get(state);
  }

  private compute({ structure, stiffened, factor, volumes }: Equilibrium): Spectrum | undefined {
    const pencil = { structure, stiffness: stiffened, factor, demand: massOf(structure, volumes) };
    const limited = Math.min(this.limited, this.size);
    const points = lowestCriticalPoints(pencil, limited, this.size - limited).slice(
      0,
      this.size + COUPLED_MODES,
    );
    if (points.length < this.size) return undefined;
    const modes = points.map((point) => point.mode());
    // Rayleigh's quotient as a sum over the bars is free of the factor's rounding, which a line search would notice.
    const timesMass = multiplier(structure, pencil.demand);
    const quotient = (mode: Float64Array): number =>
      dot(
        stiffened,
        strainsOf(structure, mode).map((strain) => strain * strain),
      ) / dot(mode, timesMass(mode));
    return { values: Float64Array.from(modes, quotient), modes: fromRows(modes) };
  }
}

/** A basis U of the span of some modes, as rows, and G = UKUᵀ. */
interface Frame {
  readonly basis: DenseMatrix;
  readonly matrix: DenseMatrix;
}

/**
 * s·I − G/ω² ⪯ 0, where G is the stiffness on the span of the limited mode and the next few, in a basis of unit mass.
 * Its eigenvalues are theirs, but it stays smooth where they meet. Any such basis states the same condition. The one
 * nearest to the basis of the last derivative is taken, so that G moves as that derivative predicts.
 */
export function modalCondition(
  linking: Linking,
  { index: first, demand }: StiffnessRequirement,
  spectra: Spectra,
): BlockCondition {
  const { structure, count } = linking;
  const order = spectra.size - first;
  const frames = new WeakMap<Equilibrium, Frame>();
  /** The basis of the last derivative, times the mass matrix. */
  let reference: DenseMatrix | undefined;

  function frameAt(state: Equilibrium): Frame | undefined {
    const spectrum = spectra.at(state);
    if (!spectrum || frames.has(state)) return frames.get(state);
    const modes = fromRows(Array.from({ length: order }, (_, a) => rowOf(spectrum.modes, first + a)));
    const rotation = reference ? nearestRotation(timesTranspose(reference, modes)) : identity(order);
    const weighted = {
      ...rotation,
      data: rotation.data.map((part, e) => part * spectrum.values[first + (e % order)]),
    };
    const matrix = symmetricPart(timesTranspose(weighted, rotation));
    return frames.set(state, { basis: multiply(rotation, modes), matrix }).get(state);
  }

  /** For each variable, a row with the derivative of K or M times the motion. */
  const forces = (name: 'stiffness' | 'barMass', motion: Float64Array): DenseMatrix =>
    forcesByVariable(linking.map(name), count, motion);

  return {
    order,
    affine: false,
    value({ state, reserve }) {
      const matrix = frameAt(state)?.matrix ?? identity(order, NaN);
      return addToDiagonal(scaledMatrix(-1 / demand, matrix), reserve);
    },

    // ∂G is the symmetric part of U·∂K·Uᵀ − G·U·∂M·Uᵀ.
    derivative({ state, isReserveFree }): SymmetricMap {
      const { basis, matrix } = frameAt(state) ?? {
        basis: zeros(order, structure.order),
        matrix: identity(order, NaN),
      };
      const inertial = multiply(matrix, basis);
      const parts = Array.from({ length: order }, (_, a) => {
        const net = forces('stiffness', rowOf(basis, a));
        addScaled(net.data, -1, forces('barMass', rowOf(inertial, a)).data);
        return timesTranspose(net, basis).data;
      });
      const builder = new SymmetricMapBuilder(order);
      for (let i = 0; i < count; i++) {
        for (let a = 0; a < order; a++) {
          for (let b = 0; b <= a; b++)
            builder.add(i, a, b, -(parts[a][i * order + b] + parts[b][i * order + a]) / (2 * demand));
        }
      }
      if (isReserveFree) for (let a = 0; a < order; a++) builder.add(count, a, a, 1);
      const timesMass = multiplier(structure, massOf(structure, state.volumes));
      reference = fromRows(Array.from({ length: order }, (_, a) => timesMass(rowOf(basis, a))));
      return builder.build();
    },

    // Perturbation theory of second order. At an optimum, each eigenvector of the multiplier is a mode.
    addHessian(hessian, { state }, y) {
      const [frame, spectrum] = [frameAt(state), spectra.at(state)];
      if (!frame || !spectrum) return;
      const { values: weights, vectors } = symmetricEigen(y);
      const motions = multiply(vectors, frame.basis);
      weights.forEach((weight, r) => {
        if (!(Math.abs(weight) > NEGLIGIBLE_PART * normInf(weights))) return;
        const value = dot(rowOf(vectors, r), multiplyVector(frame.matrix, rowOf(vectors, r)));
        const inertia = forces('barMass', rowOf(motions, r));
        const net = forces('stiffness', rowOf(motions, r));
        addScaled(net.data, -value, inertia.data);
        const couplings = timesTranspose(net, spectrum.modes);
        const responses = timesTranspose(inertia, spectrum.modes);
        const modes = spectrum.values.length;
        responses.data.forEach((ownMass, e) => {
          const [m, coupling] = [e % modes, couplings.data[e]];
          const gap = spectrum.values[m] - value;
          const isInside = m >= first && m < first + order;
          const dynamic = isInside ? ownMass : (coupling * gap) / (gap ** 2 + (LEAST_GAP * value) ** 2);
          responses.data[e] = dynamic - coupling / spectrum.values[m];
        });
        const half = multiply(net, state.factor.solveMatrix(transpose(net)));
        addScaled(half.data, 1, timesTranspose(couplings, responses).data);
        addWithTranspose(hessian, scaledMatrix(weight / demand, half));
      });
    },
    price: (_, y) => trace(y),
  };
}

function timesTranspose(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  return multiply(a, b, { transposeRight: true });
}

function symmetricPart(matrix: DenseMatrix): DenseMatrix {
  const whole = zeros(matrix.rows);
  addWithTranspose(whole, scaledMatrix(1 / 2, matrix));
  return whole;
}

/** The orthogonal factor of the polar decomposition, completed in any way where the matrix is singular. */
function nearestRotation(matrix: DenseMatrix): DenseMatrix {
  const order = matrix.rows;
  const { vectors } = symmetricEigen(scaledMatrix(-1, multiply(matrix, matrix, { transposeLeft: true })));
  const images: Float64Array[] = [];
  const remainder = (vector: Float64Array): Float64Array =>
    images.reduce((rest, image) => addScaled(rest, -dot(image, rest), image), vector);
  for (let k = 0; k < order; k++) {
    const spares = Array.from({ length: order }, (_, i) => rowOf(identity(order, LEAST_OVERLAP), i));
    const longest = [multiplyVector(matrix, rowOf(vectors, k)), ...spares]
      .map(remainder)
      .reduce((best, other) => (norm2(other) > norm2(best) ? other : best));
    images.push(scaled(1 / norm2(longest), remainder(longest)));
  }
  return multiply(fromRows(images), vectors, { transposeLeft: true });
}
