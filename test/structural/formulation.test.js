import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.js';
import { checkTruss } from '../../src/formats/truss.js';
import { zeros } from '../../src/linalg/dense.js';
import { addTransposedProduct } from '../../src/linalg/sparse.js';
import { addAdjoint } from '../../src/linalg/symmetric-map.js';
import { dot, normInf } from '../../src/linalg/vector.js';
import { groundStructure } from '../../src/structural/ground-structure.js';
import { Linking } from '../../src/structural/linking.js';
import { specify } from '../../src/structural/start.js';
import { VolumeProblem } from '../../src/structural/volume-problem.js';
import { cantilever, pin } from './trusses.js';

const everything = {
  minBucklingFactor: 1.5,
  minFrequency: 0.1,
  density: 2,
  pointMasses: [{ node: 5, mass: 1 }],
};
const plane = cantilever(3, 2);
plane.loadCases.push([{ node: 5, force: [-2, 1] }]);
const space = {
  ...plane,
  ...groundStructure({ counts: [2, 2, 2], size: [1, 2, 3] }),
  supports: [0, 1, 2, 3].map((node) => pin(node, 3)),
  loadCases: [[{ node: 7, force: [-3, 1, 2] }]],
};
const sizing = {
  ...everything,
  gravity: [0.1, -0.3],
  maxStress: { tension: 3, compression: 2 },
  minMemberBucklingFactor: 2,
  inertiaRatio: 30,
  maxDisplacements: [{ node: 4, axis: 1, limit: 0.1 }],
  groups: [[1, 2, 7]],
  massMatrix: 'consistent',
};
const strongest = { budget: 20, firstReserve: 0.7, mostReserve: 2 };

test.each([
  ['plane', { ...plane, ...everything }],
  ['space', { ...space, ...everything }],
  ['convex', { ...plane, ...everything, minBucklingFactor: undefined }],
  ['sizing, thin bars relaxed', { ...plane, ...sizing }],
  ['sizing', { ...plane, ...sizing, minArea: 1e-6, minFrequency: undefined }],
  ['sizing, strongest', { ...plane, ...sizing, minArea: 1e-6, minFrequency: undefined }, strongest],
  ['plane, strongest', { ...plane, ...everything }, strongest],
  ['convex, strongest', { ...plane, ...everything, minBucklingFactor: undefined }, strongest],
])('derivatives match finite differences: %s', (_, truss, goal) => {
  const random = new Random(1);
  const { structure, requirements } = specify(checkTruss(truss), 1e-6);
  const problem = new VolumeProblem(
    new Linking(structure),
    requirements,
    structure.lengths.map(() => 0.2 + random.uniform()),
    { strongest: goal, relaxation: 0.1 },
  );
  const multipliers = {
    equalities: new Float64Array(),
    inequalities: Float64Array.from(problem.inequalities, () => random.uniform()),
    blocks: problem.blocks.map(({ order }) => {
      const { data } = zeros(order);
      for (let i = 0; i < order; i++)
        for (let j = 0; j <= i; j++) data[i * order + j] = data[j * order + i] = random.normal();
      return { rows: order, columns: order, data };
    }),
  };
  const lagrangian = (x) => {
    const { objective, inequalities, blocks } = problem.values(x);
    const start = objective + dot(inequalities, multipliers.inequalities);
    return blocks.reduce((total, block, j) => total + dot(block.data, multipliers.blocks[j].data), start);
  };
  const gradientAt = (x) => {
    const { gradient, inequalities, blocks } = problem.derivatives(x);
    const total = addTransposedProduct(gradient.slice(), inequalities, multipliers.inequalities);
    blocks.forEach((map, j) => addAdjoint(total, map, multipliers.blocks[j]));
    return total;
  };

  const x = problem.start;
  const gradient = gradientAt(x);
  const hessian = problem.hessian(x, 1, multipliers);
  const step = 1e-5;
  expect(normInf(gradient)).toBeGreaterThan(0.1);
  x.forEach((_, i) => {
    const [ahead, behind] = [step, -step].map((change) => x.with(i, x[i] + change));
    expect(gradient[i]).toBeCloseTo((lagrangian(ahead) - lagrangian(behind)) / (2 * step), 6);
    const [front, back] = [ahead, behind].map(gradientAt);
    x.forEach((_, j) =>
      expect(hessian.data[i * x.length + j]).toBeCloseTo((front[j] - back[j]) / (2 * step), 6),
    );
  });
});
