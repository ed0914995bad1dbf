import { drawTruss, type Truss, type TrussResult } from 'nsdp/structural';
import type { Pool } from 'nsdp/worker';
import { field, find, html } from '../shared/dom.js';
import { saveFile } from '../shared/files.js';
import { formatNumber } from '../shared/format.js';
import { Runner } from '../shared/runner.js';
import { recall, remember } from '../shared/storage.js';
import type { Figures } from '../shared/verdict.js';
import type { View } from '../shared/view.js';
import { Board } from './board.js';
import { Film } from './film.js';
import { type Mark, type Sketch, SKETCHES, STEEL, toggleMark, trussOf } from './sketch.js';

const NUMBERS = ['width', 'height', 'deflection', 'safety'] as const;

export function startTrussView(section: HTMLElement, pool: Pool): View {
  const form = find<HTMLFormElement>(section, 'form');
  const sketch = recall('truss', structuredClone(SKETCHES.Bridge));
  const board = new Board(find(section, '.board'), (point) => {
    toggleMark(sketch, point, new FormData(form).get('tool') as Mark);
    redesign();
  });
  const runner = trussRunner(section, pool, sketch, board);

  function redesign(): void {
    remember('truss', sketch);
    showInForm(sketch, form);
    void runner.run();
  }

  const examples = field(form, 'example');
  examples.append(
    html('option', { value: '', hidden: '' }, 'Your sketch'),
    ...Object.keys(SKETCHES).map((name) => html('option', {}, name)),
  );
  form.onchange = ({ target }) => {
    if (target === examples) Object.assign(sketch, structuredClone(SKETCHES[examples.value]));
    else if ((target as HTMLInputElement).name !== 'tool' && form.reportValidity()) readForm(form, sketch);
    else return;
    redesign();
  };
  redesign();
  return {
    open() {
      throw new Error('this view designs on a grid only; give a truss file to "nsdp truss"');
    },
  };
}

function trussRunner(
  section: HTMLElement,
  pool: Pool,
  sketch: Sketch,
  board: Board,
): Runner<{ truss: Truss; result: TrussResult }> {
  const film = new Film((design) => board.showDesign(design));
  const save = field(section, 'save');
  let filmed = 0;
  const runner: ReturnType<typeof trussRunner> = new Runner(section, {
    inputs: () => sketch,
    async solve(observers) {
      filmed = 0;
      film.clear();
      board.showSketch(sketch);
      const truss = trussOf(sketch);
      return { truss, result: await pool.designTruss(truss, observers) };
    },
    showProgress(iterations) {
      const { objective, iteration } = iterations[iterations.length - 1];
      runner.verdict.showFigures({ Mass: massOf(objective), Iterations: String(iteration) });
      while (filmed < iterations.length) film.add({ volumes: iterations[filmed++].x });
    },
    showResult({ truss, result }, iterations) {
      const { volumes, loadCases } = result;
      const { forces, bucklingMode } = loadCases[0];
      for (const { x } of iterations.slice(filmed)) film.add({ volumes: x });
      film.add({ volumes, forces, bucklingMode: truss.minBucklingFactor ? bucklingMode : null });
      runner.verdict.showResult(result, figuresOf(result));
      save.disabled = false;
      save.onclick = () => saveFile({ name: 'truss.svg', text: drawTruss(truss, volumes) });
    },
    clear: () => (save.disabled = true),
  });
  return runner;
}

function massOf(volume: number): string {
  return `${formatNumber(STEEL.density * volume, 4)} kg`;
}

function figuresOf({ objective, bucklingFactor }: TrussResult): Figures {
  return {
    Mass: massOf(objective),

    'Buckling factor': formatNumber(bucklingFactor ?? Infinity, 3),
  };
}

function showInForm(sketch: Sketch, form: HTMLElement): void {
  for (const name of NUMBERS) field(form, name).value = String(sketch[name]);
  field(form, 'buckling').checked = sketch.buckling;
  field(form, 'safety').disabled = !sketch.buckling;
  const layoutOf = ({ width, height, marks }: Sketch): string => JSON.stringify([width, height, marks]);
  field(form, 'example').value =
    Object.keys(SKETCHES).find((name) => layoutOf(SKETCHES[name]) === layoutOf(sketch)) ?? '';
}

function readForm(form: HTMLElement, sketch: Sketch): void {
  for (const name of NUMBERS) sketch[name] = Number(field(form, name).value);
  sketch.buckling = field(form, 'buckling').checked;
}
