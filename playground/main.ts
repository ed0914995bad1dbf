import { createPool } from 'nsdp/worker';
import { startControlView } from './control/view.js';
import { startModelView } from './model/view.js';
import { find } from './shared/dom.js';
import { chooseFile, type Kind, kindOf, readFile, type TextFile } from './shared/files.js';
import { isLink, readLink } from './shared/links.js';
import { hideNotice, showNotice } from './shared/notice.js';
import type { StartView, View } from './shared/view.js';
import { startTrussView } from './truss/view.js';

const VIEWS: Record<string, StartView> = {
  '#model': startModelView,
  '#control': startControlView,
  '#truss': startTrussView,
};
const VIEW_OF: Record<Kind, string> = {
  model: '#model',
  plant: '#control',
  diagram: '#control',
  truss: '#truss',
};

// One worker at least for each view, so that a long solve in one does not hold up another.
const pool = createPool({ size: Math.max(Object.keys(VIEWS).length, navigator.hardwareConcurrency) });
const started: Record<string, View> = {};

const currentView = (): string => (Object.hasOwn(VIEWS, location.hash) ? location.hash : '#model');

function show(current: string): View {
  for (const name of Object.keys(VIEWS)) {
    find(document, `${name}-view`).hidden = name !== current;
    find(document, `nav [href="${name}"]`).ariaCurrent = name === current ? 'page' : null;
  }
  return (started[current] ??= VIEWS[current](find(document, `${current}-view`), pool));
}

async function open(source: string, read: () => Promise<TextFile>): Promise<void> {
  hideNotice();
  try {
    const file = await read();
    const kind = kindOf(file.text);
    const name = kind ? VIEW_OF[kind] : currentView();
    // A link leaves the address, or a reload would turn from the user's edits back to it.
    history.replaceState(null, '', name);
    show(name).open(file);
  } catch (error) {
    show(currentView());
    showNotice(`Cannot open ${source}: ${(error as Error).message}`, 'fault');
  }
}

const openFile = (file: File): void => void open(file.name, () => readFile(file));

function follow(): void {
  if (isLink(location.hash)) void open('the link', () => readLink(location.hash));
  else show(currentView());
}

addEventListener('click', ({ target }) => {
  if ((target as Element).matches('button[name="open"]')) chooseFile(openFile);
});
addEventListener('dragover', (event) => {
  if (event.dataTransfer?.types.includes('Files')) event.preventDefault();
});
// Captured, since the editor would paste the file into its text.
addEventListener(
  'drop',
  (event) => {
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length === 0) return;
    event.preventDefault();
    event.stopPropagation();
    files.forEach(openFile);
  },
  { capture: true },
);
addEventListener('hashchange', follow);
follow();
