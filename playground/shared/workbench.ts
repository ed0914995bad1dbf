import { field, find, html } from './dom.js';
import { Editor } from './editor.js';
import { saveFile, type TextFile } from './files.js';
import { copyLink } from './links.js';
import { OwnFiles } from './own-files.js';
import { recall, remember } from './storage.js';

export interface WorkbenchOptions {
  /** What is edited, such as "model". */
  noun: string;
  /** By the heading under which they are listed. */
  examples: Map<string, TextFile[]>;
  /** The name of the example to show on a first visit. */
  first: string;
  check(file: TextFile): unknown;
  onLoad(): void;
}

/** Sets the user's files apart from examples of the same name. */
const OWN = 'own/';

/** An editor with examples and the user's files. Opening a file or editing an example adds one, and replaces none. */
export class Workbench {
  private readonly editor: Editor;
  private readonly own: OwnFiles;
  private readonly ownGroup = html('optgroup', { label: 'Yours' });
  private chosen = '';

  constructor(
    private readonly form: HTMLElement,
    private readonly options: WorkbenchOptions,
  ) {
    const { noun, examples, first, check } = options;
    const list = field(form, 'example');
    list.append(this.ownGroup);
    for (const [label, files] of examples) {
      const entries = files.map((file) => html('option', { value: file.name }, titleOf(file)));
      list.append(html('optgroup', { label }, ...entries));
    }
    this.own = new OwnFiles(noun);
    // Version 0.1 kept one file, beside the choice.
    const { chosen, ...single } = recall(noun, { chosen: first, name: '', text: '' });
    const moved = single.name && OWN + this.own.add(single);
    this.choose(chosen || moved);
    this.editor = new Editor(find(form, '.editor'), {
      label: `The ${noun}`,
      text: this.file.text,
      check: () => check(this.file),
      onChange: (text) => this.keep(text),
    });

    list.onchange = () => this.load(list.value);
    field(form, 'save').onclick = () => saveFile(this.file);
    field(form, 'link').onclick = () => copyLink(this.file);
    field(form, 'remove').onclick = () => this.remove();
  }

  get file(): TextFile {
    return this.fileOf(this.chosen) as TextFile;
  }

  /** Changes the text as typing would. */
  edit(text: string): void {
    this.editor.text = text;
  }

  open(file: TextFile): void {
    const example = this.fileOf(file.name);
    this.load(example?.text === file.text ? file.name : OWN + this.own.add(file));
  }

  private fileOf(choice: string): TextFile | undefined {
    if (choice.startsWith(OWN)) return this.own.get(choice.slice(OWN.length));
    return [...this.options.examples.values()].flat().find(({ name }) => name === choice);
  }

  private load(choice: string): void {
    this.choose(choice);
    this.editor.load(this.file.text);
    this.options.onLoad();
  }

  private keep(text: string): void {
    const file = { name: this.file.name, text };
    if (this.chosen.startsWith(OWN)) this.own.write(file);
    else this.choose(OWN + this.own.add(file));
  }

  private remove(): void {
    const { name } = this.file;
    if (!confirm(`Remove ${name} from this browser?`)) return;
    this.own.remove(name);
    this.load(this.options.first);
    field(this.form, 'example').focus();
  }

  private choose(choice: string): void {
    this.chosen = this.fileOf(choice) ? choice : this.options.first;
    remember(this.options.noun, { chosen: this.chosen });
    const { names } = this.own;
    this.ownGroup.replaceChildren(...names.map((name) => html('option', { value: OWN + name }, name)));
    this.ownGroup.hidden = names.length === 0;
    field(this.form, 'example').value = this.chosen;
    field(this.form, 'remove').disabled = !this.chosen.startsWith(OWN);
  }
}

/** A model's first comment line, or the name in a JSON file. */
function titleOf({ name, text }: TextFile): string {
  return (text.startsWith('{') ? JSON.parse(text).name : /^# (.+)/.exec(text)?.[1]) ?? name;
}
