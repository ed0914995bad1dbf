import { checkLimit } from '../../base/limits.js';
import { describeValue } from '../../base/matrix-input.js';
import { triangleEntry } from '../../model/graph/node.js';
import type { Lines } from './lines.js';

const NEWEST_VERSION = 4;

/** Consecutive variables or rows that lie in one cone. */
export interface Domain {
  readonly cone: string;
  readonly first: number;
  readonly size: number;
  readonly line: number;
}

/** Symmetric matrices whose lower triangles lie end to end. */
export class Matrices {
  readonly orders: number[] = [];
  /** Where each starts, and at last where they end. */
  readonly starts = [0];

  get length(): number {
    return this.starts[this.orders.length];
  }

  read(lines: Lines): void {
    for (let left = lines.expectCount('the number of matrices'); left > 0; left--) {
      const order = lines.expectCount('the order of a matrix', 1);
      const position = { line: lines.number };
      checkLimit('blockOrder', order, 'the order', position);
      this.starts.push(this.length + triangleEntry(order, 0));
      this.orders.push(order);
      checkLimit('matrixEntries', this.length, "the number of the matrices' entries", position);
    }
  }
}

/** Variables or rows, split into cones. */
class Scalars {
  length = 0;
  readonly domains: Domain[] = [];

  read(lines: Lines, limit: 'variables' | 'constraints'): void {
    lines.expect(`the number of ${limit}`, 'the number of cones');
    const [length, coneCount, line] = [lines.count(0), lines.count(1), lines.number];
    checkLimit(limit, length, `the number of ${limit}`, { line });
    for (let left = coneCount; left > 0; left--) {
      const size = lines.expect('a cone', 'its size').count(1, 1);
      this.domains.push({ cone: lines.words[0].toUpperCase(), first: this.length, size, line: lines.number });
      this.length += size;
    }
    if (this.length !== length)
      lines.fail(`the sizes of the cones add up to ${this.length}, not ${length}`, line);
  }
}

/** What a CBF file says before its coefficients. */
export class Structure {
  maximize?: boolean;
  readonly variables = new Scalars();
  readonly rows = new Scalars();
  readonly matrixVariables = new Matrices();
  readonly matrixConstraints = new Matrices();
  /** The exponents of each power cone and of each dual one, scaled to a sum of 1. */
  readonly powers = new Map<string, number[][]>();

  /** Reads the present section if it is of this part of the file. */
  readSection(lines: Lines): boolean {
    const { section } = lines;
    if (section === 'VER') checkVersion(lines);
    else if (section === 'OBJSENSE') this.maximize = readSense(lines);
    else if (section === 'VAR') this.variables.read(lines, 'variables');
    else if (section === 'CON') this.rows.read(lines, 'constraints');
    else if (section === 'PSDVAR') this.matrixVariables.read(lines);
    else if (section === 'PSDCON') this.matrixConstraints.read(lines);
    else if (section === 'POWCONES') this.powers.set('POW', readPowers(lines));
    else if (section === 'POW*CONES') this.powers.set('POW*', readPowers(lines));
    else if (section === 'INT') refuseIntegers(lines);
    else return false;
    return true;
  }
}

function checkVersion(lines: Lines): void {
  const version = lines.expectCount('the version', 1);
  if (version > NEWEST_VERSION)
    lines.fail(`CBF ${version} is not supported, only versions 1 to ${NEWEST_VERSION}`);
}

function readSense(lines: Lines): boolean {
  const [sense] = lines.expect('MIN or MAX').words;
  if (!/^(MIN|MAX)$/i.test(sense)) lines.fail(`OBJSENSE must be MIN or MAX, not ${describeValue(sense)}`);
  return sense.toUpperCase() === 'MAX';
}

function refuseIntegers(lines: Lines): void {
  const line = lines.number;
  if (lines.expectCount('the number of integer variables') > 0)
    lines.fail(
      'integer variables (INT) are not supported; remove this section to solve the continuous relaxation',
      line,
    );
}

function readPowers(lines: Lines): number[][] {
  lines.expect('the number of cones', 'the number of their exponents');
  const [coneCount, total, line] = [lines.count(0), lines.count(1), lines.number];
  const cones: number[][] = [];
  while (cones.length < coneCount) {
    const exponents: number[] = [];
    for (let left = lines.expectCount('the number of exponents', 1); left > 0; left--) {
      exponents.push(lines.expect('an exponent').real(0));
      if (!(lines.real(0) > 0)) lines.fail('an exponent must be positive');
    }
    const sum = exponents.reduce((a, b) => a + b);
    cones.push(exponents.map((exponent) => exponent / sum));
  }
  const found = cones.flat().length;
  if (found !== total) lines.fail(`the cones have ${found} exponents, not ${total}`, line);
  return cones;
}
