export { readDiagram, type Diagram } from '../formats/diagram.js';
export { readPlant, type Plant } from '../formats/plant.js';
export type { Complex } from '../linalg/complex.js';
export { closedLoop } from './analysis/feedback.js';
export { h2Norm, hinfNorm, poles } from './analysis/norms.js';
export {
  singularValues,
  stepResponse,
  type SingularValues,
  type StepResponse,
} from './analysis/responses.js';
export type { StateSpace } from './analysis/system.js';
export { designController } from './controller/design.js';
export type { ControlOptions, ControlResult } from './controller/options.js';
export { drawLoop } from './plot/draw-loop.js';
export { drawGoals } from './plot/draw-goals.js';
export { goalResponses, type GoalResponse } from './tuning/responses.js';
export type { TuningOptions, TuningResult } from './tuning/result.js';
export { tune } from './tuning/search.js';
