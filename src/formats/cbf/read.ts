import { InputError } from '../../base/errors.js';
import { describeValue } from '../../base/matrix-input.js';
import { modelOf, type Model } from '../../model/model.js';
import type { Term } from '../../model/tape/recording.js';
import { Cones } from '../cones.js';
import { ModelBuilder } from '../model-builder.js';
import { normalizeText } from '../text.js';
import { Coefficients, holdsCoefficients } from './coefficients.js';
import { addCone, LINEAR_CONES } from './domains.js';
import { Lines } from './lines.js';
import { type Matrices, Structure } from './structure.js';

/** Reads the text of a file in the Conic Benchmark Format (`.cbf`). */
export function readCbf(text: string): Model {
  const { structure, coefficients } = readSections(new Lines(normalizeText(text)));
  if (structure.maximize === undefined) throw new InputError('the section OBJSENSE is missing');
  if (coefficients.variableCount === 0) throw new InputError('the file has no variables (VAR or PSDVAR)');
  const builder = new ModelBuilder(coefficients.variableCount);
  const rows = coefficients.record(builder.recording);
  builder.setObjective(rows[rows.length - 1], structure.maximize);
  addVariables(builder, structure, coefficients.variableCount);
  addRows(builder, structure, rows);
  declare(builder, structure);
  return modelOf(builder.definition);
}

function readSections(lines: Lines): { structure: Structure; coefficients: Coefficients } {
  const structure = new Structure();
  const coefficients = new Coefficients(structure, lines);
  const seen: string[] = [];
  while (lines.advance()) {
    const found = describeValue(lines.words.join(' '));
    const section = (lines.section = lines.words.join(' ').toUpperCase());
    if (seen.length === 0 && section !== 'VER') lines.fail(`a CBF file starts with VER, not ${found}`);
    if (section === 'CHANGE')
      lines.fail('a sequence of problems (CHANGE) is not supported; give each a file of its own');
    if (seen.includes(section)) lines.fail(`the section ${section} is repeated`);
    if (/^(PSD)?(VAR|CON)$/.test(section) && seen.some(holdsCoefficients))
      lines.fail(`${section} must come before the coefficients`);
    if (holdsCoefficients(section)) coefficients.readSection();
    else if (!structure.readSection(lines))
      lines.fail(
        `expected a keyword of CBF, not ${found}; ${seen.at(-1)} may have more lines than it announces`,
      );
    seen.push(section);
  }
  if (seen.length === 0) throw new InputError('the file is empty');
  return { structure, coefficients };
}

function addVariables(builder: ModelBuilder, structure: Structure, count: number): void {
  const terms = Array.from({ length: count }, (_, i) => ~i);
  for (const domain of structure.variables.domains) {
    const { first, size } = domain;
    const interval = LINEAR_CONES.get(domain.cone);
    if (!interval) addCone(builder, structure, 'x', domain, terms);
    else
      for (const side of ['lower', 'upper'] as const) builder[side].fill(interval[side], first, first + size);
  }
  addMatrices(builder, 'X', structure.matrixVariables, terms.slice(structure.variables.length));
}

function addRows(builder: ModelBuilder, structure: Structure, rows: readonly Term[]): void {
  for (const domain of structure.rows.domains) {
    const { first, size } = domain;
    const interval = LINEAR_CONES.get(domain.cone);
    if (!interval) addCone(builder, structure, 'con', domain, rows);
    else
      for (let k = first; k < first + size; k++) builder.addInterval('con', `(${k + 1})`, rows[k], interval);
  }
  addMatrices(builder, 'psdcon', structure.matrixConstraints, rows.slice(structure.rows.length));
}

function addMatrices(
  builder: ModelBuilder,
  stem: string,
  { orders, starts }: Matrices,
  entries: readonly Term[],
): void {
  orders.forEach((order, k) => {
    const cones = new Cones(builder, `${stem}${k + 1}`);
    cones.semidefinite(cones.triangle(order, entries.slice(starts[k], starts[k + 1])));
  });
}

function declare(builder: ModelBuilder, { variables: { length }, matrixVariables }: Structure): void {
  if (length > 0)
    builder.declare({ name: 'x', form: 'vector', shape: { rows: length, columns: 1 }, structure: 'full' });
  matrixVariables.orders.forEach((order, k) =>
    builder.declare({
      name: `X${k + 1}`,
      form: 'matrix',
      shape: { rows: order, columns: order },
      structure: 'symmetric',
    }),
  );
}
