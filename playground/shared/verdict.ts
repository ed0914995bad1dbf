import type { Result } from 'nsdp';
import { html } from './dom.js';
import { formatSeconds } from './format.js';

export type Figures = Record<string, string>;

const STALE = { status: 'stale', message: 'The inputs have changed since this result. Run it again.' };

/** The card that says how a solve is going or how it ended. */
export class Verdict {
  private readonly badge = html('strong', { class: 'badge' });
  private readonly message = html('span');
  // Outside the live region, so that a screen reader is not told of every iteration.
  private readonly figures = html('dl');
  private readonly warnings = html('ul', { class: 'warnings' });
  private latest = { status: '', message: '' };
  private isStale = false;

  constructor(private readonly card: HTMLElement) {
    card.append(html('p', { role: 'status' }, this.badge, ' ', this.message), this.figures, this.warnings);
  }

  showRunning(): void {
    this.show('running', 'Solving…');
  }

  showResult({ status, message, warnings, iterations, seconds }: Result, figures: Figures): void {
    this.show(status, message, warnings);
    this.showFigures({ ...figures, Iterations: String(iterations), Time: formatSeconds(seconds) });
  }

  showError(error: unknown): void {
    this.show('error', error instanceof Error ? error.message : String(error));
    this.showFigures({});
  }

  showFigures(figures: Figures): void {
    this.figures.replaceChildren(
      ...Object.entries(figures).map(([name, value]) =>
        html('div', {}, html('dt', {}, name), html('dd', {}, value)),
      ),
    );
  }

  markStale(isStale: boolean): void {
    if (isStale === this.isStale) return;
    this.isStale = isStale;
    this.showStatus();
  }

  private show(status: string, message: string, warnings: string[] = []): void {
    this.latest = { status, message };
    this.showStatus();
    this.warnings.replaceChildren(...warnings.map((warning) => html('li', {}, warning)));
  }

  private showStatus(): void {
    const { status, message } = this.isStale ? STALE : this.latest;
    this.card.dataset.status = status;
    this.badge.textContent = status;
    this.message.textContent = message;
  }
}
