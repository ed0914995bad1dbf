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
export { designController } from './design/design.js';
export type { ControlOptions, ControlResult } from './design/options.js';
export { drawLoop } from './plot/draw-loop.js';
