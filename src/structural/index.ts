export { readTruss, type Truss, type TrussLoad, type TrussSupport } from '../formats/truss.js';
export { analyzeTruss, type LoadCaseAnalysis, type TrussAnalysis } from './analysis.js';
export { designTruss, type TrussOptions } from './design.js';
export { drawTruss } from './drawing/draw.js';
export type { TrussDrawing } from './drawing/shape.js';
export { groundStructure, type Grid } from './ground-structure.js';
export type { TrussResult } from './result.js';
