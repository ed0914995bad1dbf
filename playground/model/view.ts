import {
  type Iteration,
  type Model,
  readModel,
  type ProblemSource,
  readMathOptFormat,
  readSdpa,
  type Result,
  type SolveOptions,
} from 'nsdp';
import { readCbf } from 'nsdp/formats';
import type { Pool } from 'nsdp/worker';
import { field, find, numberIn } from '../shared/dom.js';
import type { TextFile } from '../shared/files.js';
import { formatNumber } from '../shared/format.js';
import { Runner } from '../shared/runner.js';
import { rememberFields } from '../shared/storage.js';
import type { Figures } from '../shared/verdict.js';
import type { View } from '../shared/view.js';
import { Workbench } from '../shared/workbench.js';
import { detailsOf } from './details.js';
import { EXAMPLES } from './examples.js';
import { Plots } from './plots.js';

export function startModelView(section: HTMLElement, pool: Pool): View {
  const plots = new Plots(find(section, '.figures'));
  const details = find(section, '.details');
  rememberFields('model-options', [field(section, 'method'), field(section, 'restarts')]);

  const runner: Runner<Result> = new Runner(section, {
    inputs: () => [workbench.file.text, optionsIn(section)],
    solve(observers) {
      const problem = read(workbench.file);
      plots.prepare(problem);
      return pool.solve(problem, { ...optionsIn(section), ...observers });
    },
    showProgress(iterations) {
      const last = iterations[iterations.length - 1];
      runner.verdict.showFigures({ ...figuresOf(last), Iterations: String(last.iteration) });
      plots.showProgress(iterations);
    },
    showResult(result, iterations) {
      runner.verdict.showResult(result, figuresOf(result));
      plots.showAll(iterations, result.x);
      details.replaceChildren(...detailsOf(result));
    },
    clear() {
      plots.hide();
      details.replaceChildren();
    },
  });
  const workbench = new Workbench(section, {
    noun: 'model',
    examples: EXAMPLES,
    first: 'pinched-disc.nsdp',
    check: read,
    onLoad: () => void runner.run(),
  });
  void runner.run();
  return workbench;
}

function optionsIn(form: HTMLElement): SolveOptions {
  return {
    method: field(form, 'method').value as SolveOptions['method'],
    restarts: numberIn(form, 'restarts'),
  };
}

/** By the first line that is no comment, since any format may be pasted over any file. */
function read({ text }: TextFile): Model | ProblemSource {
  const [, line = ''] = /^[^\S\n]*([^\s#%].*)/m.exec(text) ?? [];
  if (/^VER\s*(#|$)/i.test(line)) return readCbf(text);
  if (/^[\d+"*“]/.test(line)) return readSdpa(text);
  return line.startsWith('{') ? readMathOptFormat(text) : readModel(text);
}

function figuresOf({ objective, violation, method }: Iteration | Result): Figures {
  return { Objective: formatNumber(objective, 8), Violation: formatNumber(violation), Method: method };
}
