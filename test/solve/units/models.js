// Random models whose answers are known by construction, written in random units.
import { inverse, Matrix, QrDecomposition, solve as solveLinear } from 'ml-matrix';

/** Mulberry32, so that a seed names a model for good. */
export function generator(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const uniform = (low = 0, high = 1) => {
    state = (state + 0x6d2b79f5) | 0;
    let t = Math.imul(state ^ (state >>> 15), 1 | state);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return low + ((high - low) * ((t ^ (t >>> 14)) >>> 0)) / 2 ** 32;
  };
  const list = (length, make) => Array.from({ length }, (_, i) => make(i));
  const normal = () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  const matrix = (rows, columns) => new Matrix(list(rows, () => list(columns, normal)));
  return {
    uniform,
    list,
    matrix,
    integer: (low, high) => Math.floor(uniform(low, high + 1)),
    decades: (count) => 10 ** uniform(-count, count),
    rotation: (order) => new QrDecomposition(matrix(order, order)).orthogonalMatrix,
  };
}

const text = (matrix) =>
  `[${matrix
    .to2DArray()
    .map((row) => row.join(', '))
    .join('; ')}]`;
const column = (values) => `[${values.join('; ')}]`;

/** A plant near unit scale: a chain of lags, a companion form, or modes in a random basis. */
function basePlant(random, isStable) {
  const order = random.integer(2, 5);
  const poles = random.list(order, () => -random.decades(1));
  if (!isStable) poles[random.integer(0, order - 1)] *= -random.uniform(0.05, 1);
  let A = Matrix.diag(poles);
  const [B, C] = [Matrix.zeros(order, 1).set(order - 1, 0, 1), Matrix.zeros(1, order).set(0, 0, 1)];
  const kind = random.integer(0, 2);
  if (kind === 0) {
    for (let i = 1; i < order; i++) A.set(i - 1, i, random.decades(0.5));
    return { A, B, C };
  }
  if (kind === 1) {
    const times = (p, pole) => [...p, 0].map((value, i) => (p[i - 1] ?? 0) - pole * value);
    const polynomial = poles.reduce(times, [1]);
    A = Matrix.zeros(order, order).setRow(
      order - 1,
      polynomial.slice(0, order).map((value) => -value),
    );
    for (let i = 1; i < order; i++) A.set(i - 1, i, 1);
    return { A, B, C };
  }
  const frequency = Math.abs(poles[0]) * 10 ** random.uniform(0, 1.5);
  if (poles[0] < 0 && poles[1] < 0) A.set(1, 1, poles[0]).set(0, 1, frequency).set(1, 0, -frequency);
  const basis = random.rotation(order).mmul(Matrix.diag(random.list(order, () => random.decades(0.3))));
  const mixed = basis.mmul(random.rotation(order));
  return { A: mixed.mmul(A).mmul(inverse(mixed)), B: random.matrix(order, 1), C: random.matrix(1, order) };
}

/** The same plant with each state and time in other units. */
function rescaledPlant(random, isStable, decades) {
  const base = basePlant(random, isStable);
  const units = Matrix.diag(random.list(base.A.rows, () => random.decades(decades)));
  const back = Matrix.diag(units.diag().map((unit) => 1 / unit));
  const rate = random.decades(2 * decades);
  const A = units.mmul(base.A).mmul(back).mul(rate);
  return { base, units, rate, A, B: units.mmul(base.B).mul(rate), C: base.C.mmul(back) };
}

const declare = ({ A }) => `A = ${text(A)}\nvariable P(${A.rows}, ${A.rows}) symmetric\n`;

export const MARGINS = [
  [1, 1],
  [1e-6, 1e-6],
  [1, 0],
  [1e-6, 0],
  [1e-9, 1e-9],
];

export function lyapunov(random, isStable, decades = 2) {
  const plant = rescaledPlant(random, isStable, decades);
  const [positive, decay] = MARGINS[random.integer(0, MARGINS.length - 1)];
  const eye = `eye(${plant.A.rows})`;
  return {
    model: `${declare(plant)}P >> ${positive}*${eye}\nA'*P + P*A << -${decay}*${eye}`,
    status: isStable ? 'optimal' : 'infeasible',
    A: decay > 0 ? plant.A.to2DArray() : undefined,
  };
}

/** The least trace is that of the Lyapunov equation's solution, which is found in the plant's base units. */
export function energy(random, decades = 2) {
  const plant = rescaledPlant(random, true, decades);
  const { base, units, rate } = plant;
  const order = base.A.rows;
  const [transposed, eye] = [base.A.transpose(), Matrix.eye(order)];
  const operator = eye.kroneckerProduct(transposed).add(transposed.kroneckerProduct(eye));
  const entries = solveLinear(
    operator,
    Matrix.columnVector(
      units
        .mmul(units)
        .mul(-1 / rate)
        .to1DArray(),
    ),
  ).to1DArray();
  return {
    model: `${declare(plant)}minimize trace(P)\nP >> 0\nA'*P + P*A << -eye(${order})`,
    status: 'optimal',
    objective: units.diag().reduce((sum, unit, i) => sum + entries[i * (order + 1)] / unit ** 2, 0),
  };
}

function gainAt({ A, B, C }, frequency) {
  const order = A.rows;
  const turn = Matrix.eye(order).mul(frequency);
  const real = Matrix.zeros(2 * order, 2 * order);
  real
    .setSubMatrix(A, 0, 0)
    .setSubMatrix(A, order, order)
    .setSubMatrix(turn, 0, order)
    .setSubMatrix(Matrix.mul(turn, -1), order, 0);
  const state = solveLinear(real, Matrix.zeros(2 * order, 1).setSubMatrix(B, 0, 0)).to1DArray();
  return Math.hypot(...[0, order].map((first) => C.dot(state.slice(first, first + order))));
}

/** The bounded-real lemma, against a sweep of the frequency response. */
export function peakGain(random, decades = 2) {
  const plant = rescaledPlant(random, true, decades);
  const amplifier = random.decades(decades);
  let [best, peak] = [1, 0];
  for (let width = 6; width > 1e-6; width /= 100) {
    for (let k = -150, centre = best; k <= 150; k++) {
      const frequency = centre * 10 ** ((k / 150) * width * (width < 6 ? 1 : k < 0 ? 1 : 0.5));
      const gain = gainAt(plant.base, frequency);
      if (gain > peak) [best, peak] = [frequency, gain];
    }
  }
  const data = `B = ${text(plant.B)}\nC = ${text(plant.C.mul(amplifier))}\nvariable g\n`;
  return {
    model: `${declare(plant)}${data}minimize g\nP >> 0\n[A'*P + P*A, P*B, C'; B'*P, -g, 0; C, 0, -g] << 0`,
    status: 'optimal',
    objective: peak * amplifier,
  };
}

/** Least squares with singular values over many decades in a random basis, and a residual of known size. */
export function rotatedQuadratic(random, decades = 2) {
  const count = random.integer(2, 6);
  const left = random.rotation(count + 1);
  const spread = random.uniform(0, 4 * decades);
  const values = Matrix.diag(
    random.list(count, (i) => 10 ** ((-spread * i) / (count - 1))),
    count + 1,
    count,
  );
  const units = Matrix.diag(random.list(count, () => random.decades(decades)));
  const size = random.decades(2 * decades);
  const M = left.mmul(values).mmul(random.rotation(count)).mmul(units).mul(size);
  const target = left.mmul(random.matrix(count + 1, 1).set(count, 0, 0.1)).mul(size);
  return {
    model: `variable x(${count})\nminimize sumsq(${text(M)}*x - ${text(target)})`,
    status: 'optimal',
    objective: (0.1 * size) ** 2,
  };
}

/** A linear program built around its solution, its certificate or its ray, with each row and variable rescaled. */
export function linearProgram(random, status, decades = 2) {
  const count = random.integer(2, 6);
  const rows = count + random.integer(1, 5);
  const A = random.matrix(rows, count);
  for (let k = 0; k < rows; k++) A.set(random.integer(0, rows - 1), random.integer(0, count - 1), 0);
  const point = random.matrix(count, 1);
  const weights = random.list(rows, (i) => (i < count ? random.uniform(0.5, 2) : 0));
  const slacks = random.list(rows, (i) => (i < count ? 0 : random.uniform(0.5, 2)));
  let cost = Matrix.rowVector(weights).mmul(A).mul(-1);
  if (status === 'infeasible') {
    A.setRow(count, cost);
    slacks[count] = -0.1;
  }
  if (status === 'unbounded') {
    const ray = random.matrix(count, 1);
    A.mmul(ray)
      .to1DArray()
      .forEach((slope, i) => slope > 0 && A.mulRow(i, -1));
    cost = ray.transpose().mul(-1);
  }
  const bounds = A.mmul(point).add(Matrix.columnVector(slacks));
  const [rowUnits, units] = [rows, count].map((length) =>
    Matrix.diag(random.list(length, () => random.decades(3 * decades))),
  );
  const price = random.decades(3 * decades);
  return {
    model: `variable x(${count})
      minimize ${text(cost.mmul(units).mul(price))}*x
      ${text(rowUnits.mmul(A).mmul(units))}*x <= ${text(rowUnits.mmul(bounds))}`,
    status,
    objective: status === 'optimal' ? price * cost.mmul(point).get(0, 0) : undefined,
  };
}

/** The nearest point of a ball, or of two that do not meet, with each variable and constraint in its own unit. */
export function balls(random, status, decades = 2) {
  const count = random.integer(1, 4);
  const units = random.list(count, () => random.decades(2 * decades));
  const [centre, direction] = [random.matrix(count, 1).to1DArray(), random.rotation(count).getRow(0)];
  const distance = random.uniform(2.5, 4);
  const squared = (from) => `sumsq(x./${column(units)} - ${column(from)})`;
  const target = centre.map((value, i) => value + distance * direction[i]);
  const [price, first, second] = random.list(3, () => random.decades(3 * decades));
  const other = status === 'infeasible' ? `${second}*${squared(target)} <= ${second}` : '';
  return {
    model: `variable x(${count})\nminimize ${price}*${squared(target)}\n${first}*${squared(centre)} <= ${first}\n${other}`,
    status,
    objective: status === 'optimal' ? price * (distance - 1) ** 2 : undefined,
  };
}

export const FAMILIES = {
  'stable plants': (random, decades) => lyapunov(random, true, decades),
  'unstable plants': (random, decades) => lyapunov(random, false, decades),
  'output energies': energy,
  'peak gains': peakGain,
  'rotated quadratics': rotatedQuadratic,
  'solvable rows': (random, decades) => linearProgram(random, 'optimal', decades),
  'conflicting rows': (random, decades) => linearProgram(random, 'infeasible', decades),
  'unbounded rows': (random, decades) => linearProgram(random, 'unbounded', decades),
  'nearest points': (random, decades) => balls(random, 'optimal', decades),
  'disjoint balls': (random, decades) => balls(random, 'infeasible', decades),
};
