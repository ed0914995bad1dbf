import {
  closedLoop,
  type ControlOptions,
  type ControlResult,
  h2Norm,
  hinfNorm,
  type Plant,
  readPlant,
} from 'nsdp/control';
import type { Pool } from 'nsdp/worker';
import { field, find, numberIn } from '../shared/dom.js';
import { filesOf } from '../shared/files.js';
import { formatNumber } from '../shared/format.js';
import { Runner } from '../shared/runner.js';
import { rememberFields } from '../shared/storage.js';
import { namedValues } from '../shared/tables.js';
import type { View } from '../shared/view.js';
import { Workbench } from '../shared/workbench.js';
import { LoopPlots } from './loop-plots.js';

const PLANTS = filesOf(
  import.meta.glob('../../examples/plants/*.json', { query: '?raw', import: 'default', eager: true }),
);
const NUMBERS = ['order', 'decayRate', 'maxGain'] as const;

export function startControlView(section: HTMLElement, pool: Pool): View {
  const plots = new LoopPlots(find(section, '.figures'));
  const details = find(section, '.details');
  rememberFields(
    'control-options',
    ['objective', ...NUMBERS].map((name) => field(section, name)),
  );

  const runner: Runner<{ plant: Plant; result: ControlResult }> = new Runner(section, {
    inputs: () => [workbench.file.text, optionsIn(section)],
    async solve(observers) {
      const plant = readPlant(workbench.file.text);
      return { plant, result: await pool.designController(plant, { ...optionsIn(section), ...observers }) };
    },
    showProgress(iterations) {
      const { objective, iteration } = iterations[iterations.length - 1];
      runner.verdict.showFigures({ Objective: formatNumber(objective), Iterations: String(iteration) });
    },
    showResult({ plant, result }) {
      const loop = closedLoop(plant, result.gain);
      runner.verdict.showResult(result, {
        'H∞ norm': formatNumber(hinfNorm(loop)),
        'H₂ norm': formatNumber(h2Norm(loop)),
      });
      details.replaceChildren(controllerOf(result));
      plots.show(plant, result.gain);
    },
    clear() {
      plots.hide();
      details.replaceChildren();
    },
  });
  const workbench = new Workbench(section, {
    noun: 'plant',
    examples: new Map([['Examples', PLANTS]]),
    first: 'two-masses.json',
    check: ({ text }) => readPlant(text),
    onLoad: () => void runner.run(),
  });
  void runner.run();
  return workbench;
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
