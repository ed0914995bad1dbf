import { triangleEntry } from '../../model/graph/node.js';
import { IntList } from '../../model/tape/int-list.js';
import type { Recording, Term } from '../../model/tape/recording.js';
import { AffineRows, CONSTANT } from '../affine-rows.js';
import type { Lines } from './lines.js';
import type { Matrices, Structure } from './structure.js';

const ENTRY = ['row', 'column'];

/** The indices that come before the value in each section. Those that it lacks mean the objective, or the constant term. */
const SECTIONS = new Map(
  Object.entries({
    OBJFCOORD: ['matrix variable', ...ENTRY],
    OBJACOORD: ['variable'],
    OBJBCOORD: [],
    FCOORD: ['constraint', 'matrix variable', ...ENTRY],
    ACOORD: ['constraint', 'variable'],
    BCOORD: ['constraint'],
    HCOORD: ['matrix constraint', 'variable', ...ENTRY],
    DCOORD: ['matrix constraint', ...ENTRY],
  }),
);

export function holdsCoefficients(section: string): boolean {
  return SECTIONS.has(section);
}

/** Numbers the scalar variables before the matrices' entries, and likewise the rows. The objective is the last row. */
export class Coefficients {
  private readonly affine = new AffineRows();
  private readonly lineNumbers = new IntList();

  constructor(
    private readonly structure: Structure,
    private readonly lines: Lines,
  ) {}

  get variableCount(): number {
    return this.structure.variables.length + this.structure.matrixVariables.length;
  }

  private get objectiveRow(): number {
    return this.structure.rows.length + this.structure.matrixConstraints.length;
  }

  readSection(): void {
    const { lines } = this;
    const indices = SECTIONS.get(lines.section) as string[];
    const count = indices.length === 0 ? 1 : lines.expectCount('the number of entries');
    for (let k = 0; k < count; k++) {
      lines.expect(...indices, 'value');
      this.readEntry(indices);
      this.lineNumbers.push(lines.number);
    }
  }

  record(recording: Recording): Term[] {
    const repeat = this.affine.findRepeat(this.objectiveRow + 1, this.variableCount);
    if (!repeat) return this.affine.record(recording, this.objectiveRow + 1);
    const [first, second] = repeat.map((k) => this.lineNumbers.data[k]);
    return this.lines.fail(`this entry, or its mirror image, was already given on line ${first}`, second);
  }

  private readEntry(indices: readonly string[]): void {
    const { lines } = this;
    const { rows, variables, matrixConstraints, matrixVariables } = this.structure;
    const last = indices.length - 1;
    const placeIn = ({ orders, starts }: Matrices, k: number): number => {
      const matrix = lines.index(k, orders.length, indices[k]);
      const [i, j] = [last - 1, last].map((place) => lines.index(place, orders[matrix], indices[place]));
      return starts[matrix] + triangleEntry(i, j);
    };
    let [row, variable, value] = [this.objectiveRow, CONSTANT, lines.real(last + 1)];
    indices.forEach((index, k) => {
      if (index === 'constraint') row = lines.index(k, rows.length, index);
      else if (index === 'variable') variable = lines.index(k, variables.length, index);
      else if (index === 'matrix constraint') row = rows.length + placeIn(matrixConstraints, k);
      else if (index === 'matrix variable') {
        variable = variables.length + placeIn(matrixVariables, k);
        // In ⟨F, X⟩ an entry off the diagonal counts with its mirror image.
        if (lines.count(last - 1) !== lines.count(last)) value *= 2;
      }
    });
    this.affine.add(row, variable, value);
  }
}
