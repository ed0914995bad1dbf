import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching } from '@codemirror/language';
import { type Diagnostic, linter } from '@codemirror/lint';
import { EditorState, type Extension } from '@codemirror/state';
import { EditorView, keymap, lineNumbers } from '@codemirror/view';
import { InputError } from 'nsdp';
import { html } from './dom.js';
import { highlighting } from './highlighting.js';

export interface EditorOptions {
  label: string;
  text: string;
  /** Throws if the text has a fault. */
  check(text: string): unknown;
  onChange(text: string): void;
}

const theme = EditorView.theme({
  '&': { height: '100%', fontSize: 'var(--code-size)' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { fontFamily: 'var(--mono)', lineHeight: '1.6' },
  '.cm-content': { caretColor: 'var(--ink)', padding: '8px 0' },
  // A wrapped line hangs, so that it does not look like a new statement.
  '.cm-line': { paddingLeft: '3ch', textIndent: '-2ch' },
  '.cm-gutters': { background: 'var(--well)', color: 'var(--muted)', border: 'none', paddingLeft: '4px' },
  '.cm-tooltip': { background: 'var(--card)', border: '1px solid var(--line)', maxWidth: '80vw' },
  // The stock underline is an image at a data: address, which a strict content security policy blocks.
  '.cm-lintRange-error': {
    backgroundImage: 'none',
    backgroundColor: 'var(--bad-tint)',
    textDecoration: 'underline wavy var(--bad)',
  },
});

/** A text editor that marks the first fault at its place, and says below what it is. */
export class Editor {
  private readonly view: EditorView;
  private readonly extensions: Extension;
  private readonly fault = html('p', { class: 'fault', 'aria-live': 'polite' });

  constructor(host: HTMLElement, { label, text, check, onChange }: EditorOptions) {
    host.after(this.fault);
    // In a shadow root CodeMirror needs no inline style element, which the same policy blocks.
    const root = host.attachShadow({ mode: 'open' });
    this.extensions = [
      lineNumbers(),
      history(),
      bracketMatching(),
      highlighting,
      theme,
      EditorView.lineWrapping,
      // Ctrl+Enter is left to the form.
      keymap.of([...defaultKeymap.filter(({ key }) => key !== 'Mod-Enter'), ...historyKeymap]),
      linter(({ state }) => this.diagnose(state, check), { delay: 400 }),
      EditorView.contentAttributes.of({ 'aria-label': label }),
      EditorView.updateListener.of(({ docChanged }) => {
        if (!docChanged) return;
        onChange(this.text);
        // As a form's fields do.
        host.dispatchEvent(new Event('input', { bubbles: true }));
      }),
    ];
    this.view = new EditorView({ root, parent: root, doc: text, extensions: this.extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** An edit, which can be undone. */
  set text(insert: string) {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert } });
  }

  /** Another file, with a history of its own: undoing must not bring one file's text into another. */
  load(doc: string): void {
    this.view.setState(EditorState.create({ doc, extensions: this.extensions }));
    this.fault.textContent = '';
    this.view.scrollDOM.scrollTo(0, 0);
  }

  private diagnose(state: EditorState, check: EditorOptions['check']): Diagnostic[] {
    try {
      check(state.doc.toString());
      this.fault.textContent = '';
      return [];
    } catch (error) {
      const { message } = error as Error;
      this.fault.textContent = message;
      if (!(error instanceof InputError) || error.line === undefined) return [];
      return [{ ...rangeAt(state, error.line, error.column), severity: 'error', message }];
    }
  }
}

/** The word or character at a position, or the whole line if there is no column. */
function rangeAt(state: EditorState, lineNumber: number, column?: number): { from: number; to: number } {
  const line = state.doc.line(Math.min(lineNumber, state.doc.lines));
  if (column === undefined) return { from: line.from, to: line.to };
  const from = Math.max(line.from, Math.min(line.from + column - 1, line.to - 1));
  return { from, to: Math.min(line.to, Math.max(from + 1, state.wordAt(from)?.to ?? 0)) };
}
