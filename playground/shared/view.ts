import type { Pool } from 'nsdp/worker';
import type { TextFile } from './files.js';

export interface View {
  /** Takes a file of this view's kind, which was opened, dropped or linked anywhere on the page. */
  open(file: TextFile): void;
}

/** Called when the view is first shown. */
export type StartView = (section: HTMLElement, pool: Pool) => View;
