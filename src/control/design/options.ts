import type { Rule } from '../../base/fields.js';
import { OPTION_RULES } from '../../solve/settings.js';

/** The options of `solve` that a design takes. */
export const SOLVER_RULES: Readonly<Record<string, Rule>> = Object.fromEntries(
  Object.entries(OPTION_RULES).filter(([name]) => name !== 'warmStart' && name !== 'checkDerivatives'),
);
