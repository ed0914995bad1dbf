import { Budget } from '../base/budget.js';
import type { Truss } from '../formats/truss.js';
import type { SolveOptions } from '../options.js';
import { multiStart } from '../solve/multi-start.js';
import { checkOptions } from '../solve/settings.js';
import type { TrussResult } from './result.js';
import { TRUSS_RULES, TrussSearch } from './search.js';

/** The options of `solve` that apply to a truss. */
export type TrussOptions = Omit<SolveOptions, 'checkDerivatives' | 'violationMeasure'>;

/** Finds the lightest design on a ground structure that meets its requirements, or the one that comes closest. */
export async function designTruss(truss: Truss, options: TrussOptions = {}): Promise<TrussResult> {
  checkOptions(options);
  const budget = new Budget(options.timeLimit, options.signal);
  return multiStart(TRUSS_RULES, new TrussSearch(truss, options), options, budget);
}
