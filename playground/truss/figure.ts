import { drawTruss, type TrussDrawing } from 'nsdp/structural';
import { field, find } from '../shared/dom.js';
import type { Board } from './board.js';
import { Film } from './film.js';
import type { Solved } from './report.js';

/** Shows a sketch's design on the board, and a file's as the package draws it. */
export class Figure {
  readonly film: Film;
  private readonly picture: HTMLElement;
  private readonly shapes: HTMLSelectElement;
  private solved?: Solved;

  constructor(
    private readonly host: HTMLElement,
    board: Board,
  ) {
    this.film = new Film((design) => board.showDesign(design));
    this.picture = find(host, '.picture');
    this.shapes = find(host, 'select');
    field(host, 'shape').onchange = () => this.draw();
  }

  clear(isSketch: boolean): void {
    this.solved = undefined;
    this.film.clear();
    this.picture.replaceChildren();
    this.picture.hidden = isSketch;
    for (const part of ['.board', '.key']) find(this.host, part).hidden = !isSketch;
  }

  show(solved: Solved): void {
    const { loadCases, bucklingFactor, frequency } = (this.solved = solved).result;
    const isOffered: Record<string, boolean> = {
      deflection: loadCases.length > 0,
      buckling: bucklingFactor !== null,
      vibration: frequency !== null,
      none: true,
    };
    for (const option of this.shapes.options) option.disabled = !isOffered[option.value];
    if (!isOffered[this.shapes.value])
      this.shapes.value = Object.keys(isOffered).find((name) => isOffered[name])!;
    this.draw();
  }

  svgText({ truss, result }: Solved): string {
    return drawTruss(truss, result.volumes, { shape: this.shape });
  }

  private get shape(): Required<TrussDrawing>['shape'] {
    return this.shapes.value as Required<TrussDrawing>['shape'];
  }

  private draw(): void {
    const { solved } = this;
    if (!solved) return;
    if (!solved.isSketch) {
      // The drawing holds a user's words only as escaped text.
      const { documentElement } = new DOMParser().parseFromString(this.svgText(solved), 'image/svg+xml');
      return this.picture.replaceChildren(documentElement);
    }
    const { volumes, modes, loadCases } = solved.result;
    const [{ forces, displacements, bucklingMode }] = loadCases;
    const motions = { deflection: displacements, buckling: bucklingMode, vibration: modes[0], none: null };
    this.film.add({ volumes, forces, motion: motions[this.shape] });
  }
}
