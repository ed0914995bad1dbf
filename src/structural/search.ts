import { InputError } from '../base/errors.js';
import { checkTruss, type Truss } from '../formats/truss.js';
import { normInf } from '../linalg/vector.js';
import type { SolveOptions } from '../options.js';
import {
  addWork,
  type Context,
  type Progress,
  type Search,
  type SearchRules,
  type Start,
  type Work,
} from '../solve/multi-start.js';
import { checkOptions, DEFAULT_TOLERANCE } from '../solve/settings.js';
import { assess, type Specification, isBetter, isConvex, type Standing } from './candidate.js';
import { isConvexRequirement } from './conditions/choice.js';
import { Designer, type Finding } from './designer.js';
import { findLightest, verdictOn } from './goals.js';
import { designPlastically } from './layout/plastic-layout.js';
import { meetsBound, needsLayout } from './layout/sizing.js';
import { LAYOUT, SEARCH, START } from './parameters.js';
import { buildResult, type TrussResult } from './result.js';
import { specify, startingDesign, startingShape, warmShape } from './start.js';

interface Outcome extends Work, Omit<Finding, 'design'> {
  readonly design: Standing & { readonly volumes: Float64Array };
}

interface State {
  readonly guidance?: undefined;
  readonly isConvex: boolean;
  readonly tolerance: number;
  /** Unless the caller says, starts are made until there are this many, or they have taken this many iterations. */
  readonly effort: { readonly starts: number; readonly iterations: number };
  readonly best?: Outcome;
  /** The most promising of the starts that ended unconfirmed. */
  readonly unfinished?: Outcome;
  readonly bound?: number;
}

type Entry = Pick<Finding, 'confirmed'> & { readonly design: Standing };

function beats(a: Entry, b: Entry, tolerance: number): boolean {
  return a.confirmed === b.confirmed
    ? isBetter({ budget: Infinity, tolerance }, a.design, b.design)
    : a.confirmed;
}

/** About the volume at which the design would meet the requirements. */
function promise(entry?: Entry): number {
  return entry ? entry.design.volume / Math.min(1, entry.design.reserve) : Infinity;
}

export const TRUSS_RULES: SearchRules<State, Outcome> = {
  include(state, outcome) {
    const { best, tolerance, bound = outcome.bound } = state;
    const isPromising = !outcome.confirmed && promise(outcome) < promise(state.unfinished);
    return {
      ...state,
      bound,
      best: !best || beats(outcome, best, tolerance) ? outcome : best,
      unfinished: isPromising ? outcome : state.unfinished,
    };
  },
  plannedStarts({ state, starts, iterations }, { restarts }) {
    const { isConvex, tolerance, effort, best, bound } = state;
    if (
      isConvex ||
      bound === Infinity ||
      (best?.confirmed && meetsBound({ budget: Infinity, tolerance }, best.design, bound))
    )
      return 1;
    if (restarts !== undefined) return 1 + restarts;
    const affordable = starts > 0 ? Math.ceil((starts * effort.iterations) / (iterations + 1)) : 1;
    const least = best?.result.status === 'stalled' ? 1 + START.restartsAfterStall : 1;
    return Math.max(least, Math.min(effort.starts, affordable));
  },
};

/** Each start looks for the lightest design. Only the best is then held against the budget. */
export class TrussSearch implements Search<State, Outcome, TrussResult> {
  private readonly spec: Specification;

  constructor(
    truss: Truss,
    private readonly options: SolveOptions,
  ) {
    checkOptions(options);
    const { tolerance = DEFAULT_TOLERANCE, violationMeasure } = options;
    if (violationMeasure === 'l1' || violationMeasure === 'l2')
      throw new InputError(
        `violationMeasure cannot be ${violationMeasure}: a truss's is its largest shortfall`,
      );
    this.spec = specify(checkTruss(truss), tolerance);
  }

  begin(): State {
    const { spec } = this;
    return { isConvex: isConvex(spec), tolerance: spec.tolerance, effort: effortFor(spec, this.options) };
  }

  async attempt({ index }: Start<State>, context: Context): Promise<Outcome> {
    const designer = new Designer(this.options, context, index, index === 0);
    const finding = await this.find(designer, index);
    const { volume, reserve, response } = finding.design;
    return { ...finding, ...designer.work, design: { volume, reserve, volumes: response.volumes } };
  }

  async conclude(progress: Progress<State>, context: Context): Promise<TrussResult> {
    const { spec } = this;
    const designer = new Designer(this.options, context, progress.starts - 1, false);
    const best = await this.finish(designer, progress.state);
    const verdict = await verdictOn(spec, designer, { ...best, bound: progress.state.bound });
    return {
      ...buildResult(spec, verdict),
      ...addWork(progress, designer.work),
      restarts: progress.starts - 1,
    };
  }

  /** A start that stalled or was cut short, but is ahead of all confirmed ones, goes on by SQP, which keeps its place. */
  private async finish(designer: Designer, { best, unfinished }: State): Promise<Finding> {
    const { spec, options } = this;
    const found = { ...best!, design: assess(spec, best!.design.volumes) };
    const isAhead =
      unfinished && (!found.confirmed || promise(unfinished) < (1 - SEARCH.lead) * promise(found));
    if (!isAhead || !this.maySwitchToSqp(SEARCH.sqp.areasToFinish)) return found;
    if (designer.budget.interruption || options.maxIterations !== undefined) return found;
    const own: SolveOptions = { method: 'two-phase', maxIterations: SEARCH.sqp.iterationsToFinish };
    const finished = await findLightest(spec, designer, assess(spec, unfinished.design.volumes), own);
    return finished.confirmed && beats(finished, found, spec.tolerance) ? finished : found;
  }

  private maySwitchToSqp(mostAreas: number): boolean {
    const { spec, options } = this;
    const { method = 'auto', preset } = options;
    const isSolid = !spec.structure.lower.includes(0);
    return method === 'auto' && !preset && hasLocalLimits(spec) && isSolid && areaCount(spec) <= mostAreas;
  }

  private find(designer: Designer, index: number): Promise<Finding> {
    const { spec, options } = this;
    const { warmStart, seed = 0, maxIterations = Infinity } = options;
    const isPlasticFirst = beginsPlastically(spec);
    if (isPlasticFirst && (index === 0 || areaCount(spec) > LAYOUT.mostAreas))
      return designPlastically({ ...spec, budget: Infinity }, designer, index && seed + index);
    const turn = index - Number(isPlasticFirst);
    const shape = turn === 0 && warmStart ? warmShape(spec, warmStart.x) : startingShape(spec, turn, seed);
    const own: SolveOptions =
      index % 2 === 1 && this.maySwitchToSqp(SEARCH.sqp.areas)
        ? { method: 'two-phase', maxIterations: Math.min(maxIterations, SEARCH.sqp.iterations) }
        : {};
    return findLightest(spec, designer, startingDesign(spec, shape), own);
  }
}

function effortFor(spec: Specification, { warmStart }: SolveOptions): State['effort'] {
  const { lengths, loads, truss } = spec.structure;
  if (beginsPlastically(spec)) {
    // Plastic design knows nothing of masses, so against vibration relaxation gets its turn.
    const vibrates = spec.requirements.some(({ kind }) => kind === 'frequency');
    return { starts: vibrates && areaCount(spec) <= LAYOUT.mostAreas ? 2 : 1, iterations: Infinity };
  }
  const size = lengths.length * (loads.length + (truss.minFrequencies?.length ?? 0));
  return {
    starts: hasLocalLimits(spec) && !warmStart ? SEARCH.mostStarts : 1,
    iterations: SEARCH.work / size,
  };
}

function beginsPlastically(spec: Specification): boolean {
  return needsLayout(spec) && spec.structure.loads.some((load) => normInf(load) > 0);
}

/** On single bars, nodes or higher modes. */
function hasLocalLimits({ requirements }: Specification): boolean {
  return requirements.some((one) => one.kind !== 'buckling' && !isConvexRequirement(one));
}

function areaCount({ structure }: Specification): number {
  return new Set(structure.groupOf).size;
}
