import { Budget } from '../../base/budget.js';
import type { Plant } from '../../formats/plant.js';
import { multiStart } from '../../solve/multi-start.js';
import { checkControlOptions, type ControlOptions, type ControlResult } from './options.js';
import { CONTROL_RULES } from '../design/search-rules.js';
import { ControlSearch } from './search.js';

/** Finds one output feedback controller for the plant or plants. It needs no stabilizing start. */
export async function designController(
  plant: Plant | readonly Plant[],
  options: ControlOptions = {},
): Promise<ControlResult> {
  checkControlOptions(options);
  const budget = new Budget(options.timeLimit, options.signal);
  return multiStart(CONTROL_RULES, new ControlSearch(plant, options), options, budget);
}
