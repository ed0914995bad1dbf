import { readTruss, type Truss } from 'nsdp/structural';
import type { Pool } from 'nsdp/worker';
import { field, find, html } from '../shared/dom.js';
import { saveFile, type TextFile } from '../shared/files.js';
import { copyLink } from '../shared/links.js';
import { showNotice } from '../shared/notice.js';
import { OwnFiles } from '../shared/own-files.js';
import { Runner } from '../shared/runner.js';
import { recall, remember } from '../shared/storage.js';
import type { View } from '../shared/view.js';
import { Board } from './board.js';
import { Figure } from './figure.js';
import { SketchForm } from './form.js';
import { figuresOf, memberTable, sizeOf, type Solved } from './report.js';
import { type Mark, MATERIALS, type Sketch, SKETCHES, toggleMark, trussOf } from './sketch.js';

/** Sets a file's name apart from a sketch's in the list. */
const FILE = 'file/';

/** The user has one sketch and any number of files, so opening a file replaces nothing. */
export function startTrussView(section: HTMLElement, pool: Pool): View {
  const form = find<HTMLFormElement>(section, 'form');
  const [sources, text] = [field(form, 'example'), field(form, 'text')];
  const fields = new SketchForm(find(form, '.sketching'));
  const files = new OwnFiles('truss');
  let sketch = recall('truss', structuredClone(SKETCHES.Bridge));
  let file = files.get(recall('truss-file', { name: '' }).name);
  const board = new Board(find(section, '.board'), (point) => {
    toggleMark(sketch, point, new FormData(form).get('tool') as Mark);
    redesign();
  });
  const runner = trussRunner(section, pool, board, () => file?.text ?? fields.read(sketch));

  function redesign(): void {
    remember('truss', sketch);
    remember('truss-file', { name: file?.name ?? '' });
    listSources(sources, sketch, files.names, file);
    fields.show(sketch);
    fields.fields.hidden = fields.fields.disabled = file !== undefined;
    text.hidden = field(form, 'remove').disabled = !file;
    text.value = file?.text ?? '';
    void runner.run();
  }

  text.oninput = () => files.write((file = { name: file!.name, text: text.value }));
  form.onchange = ({ target }) => {
    const { name, value } = target as HTMLInputElement;
    if (target === sources) {
      file = value.startsWith(FILE) ? files.get(value.slice(FILE.length)) : undefined;
      if (value in SKETCHES) sketch = structuredClone(SKETCHES[value]);
    } else if (name === 'tool' || file || !form.reportValidity()) return;
    else
      sketch = {
        ...fields.read(sketch),
        ...(name === 'material' && MATERIALS[value as keyof typeof MATERIALS]),
      };
    redesign();
  };
  for (const [name, action] of Object.entries({ save: saveFile, link: copyLink })) {
    field(form, name).onclick = () => {
      try {
        void action(file ?? fileOf(trussOf(fields.read(sketch))));
      } catch (error) {
        showNotice((error as Error).message, 'fault');
      }
    };
  }
  field(form, 'remove').onclick = () => {
    if (!file || !confirm(`Remove ${file.name} from this browser?`)) return;
    files.remove(file.name);
    file = undefined;
    redesign();
  };
  redesign();
  return {
    open(opened) {
      file = files.get(files.add(opened));
      redesign();
    },
  };
}

function trussRunner(
  section: HTMLElement,
  pool: Pool,
  board: Board,
  inputs: () => Sketch | string,
): Runner<Solved> {
  const figure = new Figure(find(section, '.structure'), board);
  const [members, save] = [find(section, '.members'), field(section, 'picture')];
  let current: Omit<Solved, 'result'>;
  let filmed = 0;
  const runner: Runner<Solved> = new Runner(section, {
    inputs,
    async solve(observers) {
      const source = inputs();
      const isSketch = typeof source !== 'string';
      filmed = 0;
      save.disabled = true;
      figure.clear(isSketch);
      if (isSketch) board.showSketch(source);
      const truss = isSketch ? trussOf(source) : readTruss(source);
      current = { truss, isSketch };
      return { ...current, result: await pool.designTruss(truss, observers) };
    },
    showProgress(iterations) {
      const { truss, isSketch } = current;
      const { objective, iteration } = iterations[iterations.length - 1];
      runner.verdict.showFigures({ ...sizeOf(truss, isSketch, objective), Iterations: String(iteration) });
      while (isSketch && filmed < iterations.length) figure.film.add({ volumes: iterations[filmed++].x });
    },
    showResult(solved) {
      figure.film.clear();
      figure.show(solved);
      runner.verdict.showResult(solved.result, figuresOf(solved));
      members.replaceChildren(memberTable(solved));
      save.disabled = false;
      save.onclick = () => saveFile({ name: 'truss.svg', text: figure.svgText(solved) });
    },
    clear: () => members.replaceChildren(),
  });
  return runner;
}

function listSources(list: HTMLInputElement, sketch: Sketch, names: string[], file?: TextFile): void {
  const layoutOf = ({ width, height, marks }: Sketch): string => JSON.stringify([width, height, marks]);
  const example = Object.keys(SKETCHES).find((name) => layoutOf(SKETCHES[name]) === layoutOf(sketch));
  const own = names.map((name) => html('option', { value: FILE + name }, name));
  list.replaceChildren(
    ...(file || !example ? [html('option', { value: '' }, 'Your sketch')] : []),
    ...Object.keys(SKETCHES).map((name) => html('option', {}, name)),
    ...(own.length > 0 ? [html('optgroup', { label: 'Your files' }, ...own)] : []),
  );
  list.value = file ? FILE + file.name : (example ?? '');
}

/** One key on each line, with what a user would edit before the long lists. */
function fileOf({ nodes, bars, ...rest }: Truss): TextFile {
  const entries = Object.entries({ description: 'In newtons, metres and kilograms', ...rest, nodes, bars });
  const lines = entries.map(([key, value]) => `  "${key}": ${JSON.stringify(value)}`);
  return { name: 'sketch.truss.json', text: `{\n${lines.join(',\n')}\n}\n` };
}
