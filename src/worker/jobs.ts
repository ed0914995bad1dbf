import type { ControlOptions } from '../control/controller/options.js';
import { CONTROL_RULES } from '../control/design/search-rules.js';
import { ControlSearch } from '../control/controller/search.js';
import { TuningSearch } from '../control/tuning/search.js';
import type { Diagram } from '../formats/diagram.js';
import type { Plant } from '../formats/plant.js';
import type { Truss } from '../formats/truss.js';
import type { SolveOptions } from '../options.js';
import { toProblem } from '../problem/problem.js';
import type { Result } from '../result.js';
import type { Search, SearchRules, SearchState, Work } from '../solve/multi-start.js';
import { PROBLEM_RULES, ProblemSearch } from '../solve/search.js';
import { TRUSS_RULES, TrussSearch } from '../structural/search.js';
import { type PackedSource, unpackSource } from './packing.js';

/** A solve or a design as plain data. */
export type Job =
  | { kind: 'problem'; source: PackedSource; options: SolveOptions }
  | { kind: 'plant'; plant: Plant | readonly Plant[]; options: ControlOptions }
  | { kind: 'diagram'; diagram: Diagram; options: SolveOptions }
  | { kind: 'truss'; truss: Truss; options: SolveOptions };

/** Threads pass states and outcomes on without looking into them. */
export type AnySearch = Search<SearchState, Work, Result>;
export type AnyRules = SearchRules<SearchState, Work>;

export function searchOf(job: Job): AnySearch {
  if (job.kind === 'plant') return new ControlSearch(job.plant, job.options);
  if (job.kind === 'diagram') return new TuningSearch(job.diagram, job.options);
  if (job.kind === 'truss') return new TrussSearch(job.truss, job.options);
  return new ProblemSearch(unpackSource(job.source)[toProblem](), job.options);
}

export function rulesOf({ kind }: Job): AnyRules {
  return { problem: PROBLEM_RULES, plant: CONTROL_RULES, diagram: CONTROL_RULES, truss: TRUSS_RULES }[kind];
}
