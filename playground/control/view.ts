import {
  closedLoop,
  type ControlOptions,
  type ControlResult,
  type Diagram,
  goalResponses,
  h2Norm,
  hinfNorm,
  type Plant,
  readDiagram,
  readPlant,
  type TuningResult,
} from 'nsdp/control';
import type { Pool } from 'nsdp/worker';
import { field, find, numberIn } from '../shared/dom.js';
import { filesOf, kindOf } from '../shared/files.js';
import { formatNumber } from '../shared/format.js';
import { Runner } from '../shared/runner.js';
import { rememberFields } from '../shared/storage.js';
import { namedValues } from '../shared/tables.js';
import type { View } from '../shared/view.js';
import { Workbench } from '../shared/workbench.js';
import { DiagramFields } from './diagram-fields.js';
import { GoalPlots } from './goal-plots.js';
import { LoopPlots } from './loop-plots.js';
import { parametersOf, tablesOf } from './tuning-details.js';

const PLANTS = filesOf(
  import.meta.glob('../../examples/plants/*.json', { query: '?raw', import: 'default', eager: true }),
);
const DIAGRAMS = filesOf(
  import.meta.glob('../../examples/diagrams/*.json', { query: '?raw', import: 'default', eager: true }),
);
const NUMBERS = ['order', 'decayRate', 'minDamping', 'maxGain'] as const;

type Outcome = { plant: Plant; result: ControlResult } | { diagram: Diagram; result: TuningResult };

/** Tunes a diagram or designs for a plant, whichever the editor holds. */
export function startControlView(section: HTMLElement, pool: Pool): View {
  const loopPlots = new LoopPlots(find(section, '.figures.loop'));
  const goalPlots = new GoalPlots(find(section, '.figures.goals'));
  const details = find(section, '.details');
  rememberFields(
    'control-options',
    ['objective', ...NUMBERS].map((name) => field(section, name)),
  );
  const isDiagram = (): boolean => section.dataset.kind === 'diagram';
  let latest: TuningResult | undefined;
  // A draft only follows the latest result, which is quick enough for a drag.
  let isDraft = false;

  const runner: Runner<Outcome> = new Runner<Outcome>(section, {
    inputs: () => [workbench.file.text, isDiagram() || optionsIn(section)],
    async solve(observers) {
      const { text } = workbench.file;
      if (!isDiagram()) {
        const plant = readPlant(text);
        return { plant, result: await pool.designController(plant, { ...optionsIn(section), ...observers }) };
      }
      const diagram = readDiagram(text);
      const from = isDraft && latest?.status === 'optimal' ? latest : undefined;
      const options = { ...observers, restarts: isDraft ? 0 : undefined };
      return { diagram, result: await pool.tune(from ? startingFrom(diagram, from) : diagram, options) };
    },
    showProgress(iterations) {
      const { objective, iteration } = iterations[iterations.length - 1];
      runner.verdict.showFigures({ Objective: formatNumber(objective), Iterations: String(iteration) });
    },
    showResult(outcome) {
      if ('plant' in outcome) showDesign(outcome.plant, outcome.result);
      else showTuning(outcome.diagram, outcome.result);
    },
    clear() {
      latest = undefined;
      loopPlots.hide();
      goalPlots.show([]);
      details.replaceChildren();
    },
  });

  function showDesign(plant: Plant, result: ControlResult): void {
    const loop = closedLoop(plant, result.gain);
    runner.verdict.showResult(result, {
      'H∞ norm': formatNumber(hinfNorm(loop)),
      'H₂ norm': formatNumber(h2Norm(loop)),
      ...(result.lowerBound !== null && { 'Least for any order': formatNumber(result.lowerBound) }),
    });
    details.replaceChildren(controllerOf(result));
    goalPlots.show([]);
    loopPlots.show(plant, result.gain);
  }

  function showTuning(diagram: Diagram, result: TuningResult): void {
    latest = result;
    runner.verdict.showResult(result, parametersOf(result));
    details.replaceChildren(...tablesOf(result));
    loopPlots.hide();
    goalPlots.show(goalResponses(diagram, result.variables));
  }

  // Each movement would drop the run before it, and nothing would be seen until the drag ends.
  let draft: Promise<void> | undefined;
  let isDraftDue = false;
  function run(asDraft: boolean): void {
    isDraftDue = asDraft && draft !== undefined;
    if (isDraftDue) return;
    isDraft = asDraft;
    const running = runner.run();
    isDraft = false;
    if (!asDraft) return;
    draft = running.then(() => {
      draft = undefined;
      if (isDraftDue) run(true);
    });
  }

  function refresh(): void {
    section.dataset.kind = kindOf(workbench.file.text) === 'plant' ? 'plant' : 'diagram';
    fields.refresh();
  }

  const fields = new DiagramFields(section, {
    text: () => workbench.file.text,
    edit: (text) => workbench.edit(text),
    run,
  });
  const workbench: Workbench = new Workbench(section, {
    noun: 'plant',
    examples: new Map([
      ['Block diagrams', DIAGRAMS],
      ['Plants in state space', PLANTS],
    ]),
    first: 'pid.json',
    check: ({ text }) => (isDiagram() ? readDiagram(text) : readPlant(text)),
    onLoad() {
      refresh();
      run(false);
    },
  });
  find(section, '.editor').addEventListener('input', refresh);
  refresh();
  run(false);
  return workbench;
}

/** Where the result has a value that the parameter's bounds allow. */
function startingFrom(diagram: Diagram, { variables }: TuningResult): Diagram {
  const parameters = Object.entries(diagram.parameters ?? {}).map(([name, given]) => {
    const { min = -Infinity, max = Infinity } = given;
    const start = variables[name];
    return [name, start >= min && start <= max ? { ...given, start } : given];
  });
  return { ...diagram, parameters: Object.fromEntries(parameters) };
}

function optionsIn(form: HTMLElement): ControlOptions {
  const options: ControlOptions = {
    objective: field(form, 'objective').value as ControlOptions['objective'],
  };
  for (const name of NUMBERS) options[name] = numberIn(form, name);
  return options;
}

function controllerOf({ gain, controller }: ControlResult): HTMLElement {
  if (!controller) return namedValues('Gain', [['K', gain]]);
  return namedValues(
    'Controller from y to u',
    (['A', 'B', 'C', 'D'] as const).map((name) => [name, controller[name]]),
  );
}
