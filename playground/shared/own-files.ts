import type { TextFile } from './files.js';
import { showNotice } from './notice.js';
import { forget, keysUnder, recall, remember } from './storage.js';

/** The user's files of one view. Each is stored by itself, so that two tabs do not undo each other's. */
export class OwnFiles {
  private readonly texts = new Map<string, string>();

  constructor(private readonly noun: string) {
    this.load();
  }

  get names(): string[] {
    return [...this.texts.keys()].sort();
  }

  get(name: string): TextFile | undefined {
    const text = this.texts.get(name);
    return text === undefined ? undefined : { name, text };
  }

  /** Gives the file's name here, which gets a number if another text has it. */
  add({ name, text }: TextFile): string {
    this.load();
    let free = name;
    for (let copy = 2; (this.texts.get(free) ?? text) !== text; copy++)
      free = name.replace(/\.|$/, (dot) => ` (${copy})${dot}`);
    this.write({ name: free, text });
    return free;
  }

  write({ name, text }: TextFile): void {
    this.texts.set(name, text);
    if (!remember(`${this.noun}/${name}`, { text }))
      showNotice(`This browser will not keep ${name} over a reload. Save it as a file.`, 'fault');
  }

  remove(name: string): void {
    this.texts.delete(name);
    forget(`${this.noun}/${name}`);
  }

  private load(): void {
    for (const name of keysUnder(`${this.noun}/`))
      if (!this.texts.has(name)) this.texts.set(name, recall(`${this.noun}/${name}`, { text: '' }).text);
  }
}
