import { field, find, html } from '../shared/dom.js';
import { gridOf, isSupport, keyOf, loadAt, markAt, MATERIALS, SECTIONS, type Sketch } from './sketch.js';

const NUMBERS = ['width', 'height', 'deflection', 'safety', 'modulus', 'density', 'stress'] as const;
const SWITCHES = ['limitsStress', 'memberBuckling', 'buckling'] as const;
const ARROWS = { down: '↓', up: '↑', left: '←', right: '→' };

/** The fields that belong to a sketch. */
export class SketchForm {
  private readonly loads: HTMLElement;
  private shownLoads = '';

  constructor(readonly fields: HTMLFieldSetElement) {
    const options = (names: object): HTMLElement[] =>
      Object.keys(names).map((name) => html('option', {}, name));
    field(fields, 'material').append(
      html('option', { value: '', hidden: '' }, 'Your own'),
      ...options(MATERIALS),
    );
    field(fields, 'section').append(...options(SECTIONS));
    this.loads = find(fields, '.loads');
  }

  show(sketch: Sketch): void {
    const { fields } = this;
    for (const name of [...NUMBERS, 'section'] as const) field(fields, name).value = String(sketch[name]);
    for (const name of SWITCHES) field(fields, name).checked = sketch[name];
    field(fields, 'stress').disabled = !sketch.limitsStress;
    field(fields, 'safety').disabled = !sketch.buckling && !sketch.memberBuckling;
    const isChosen = ([, { modulus, density, stress }]: [string, (typeof MATERIALS)['Timber']]): boolean =>
      modulus === sketch.modulus && density === sketch.density && stress === sketch.stress;
    field(fields, 'material').value = Object.entries(MATERIALS).find(isChosen)?.[0] ?? '';
    this.showLoads(sketch);
  }

  /** The sketch with what the fields hold now. */
  read(sketch: Sketch): Sketch {
    const { fields } = this;
    const read = { ...sketch, loads: { ...sketch.loads }, section: field(fields, 'section').value };
    for (const name of NUMBERS) read[name] = Number(field(fields, name).value);
    for (const name of SWITCHES) read[name] = field(fields, name).checked;
    for (const { name, value } of this.loads.querySelectorAll('input')) read.loads[name] = Number(value);
    return read;
  }

  private showLoads(sketch: Sketch): void {
    const loads = gridOf(sketch).nodes.flatMap((point) => {
      const mark = markAt(sketch, point);
      return mark && !isSupport(mark)
        ? [{ point, label: `${ARROWS[mark]} at ${keyOf(point).replace(',', ', ')}, kN` }]
        : [];
    });
    // New fields would drop the keyboard's place.
    if (JSON.stringify(loads) !== this.shownLoads) {
      const input = { type: 'number', min: 0.001, step: 'any', required: '' };
      this.loads.replaceChildren(
        ...loads.map(({ point, label }) =>
          html('label', {}, label, html('input', { ...input, name: keyOf(point) })),
        ),
      );
      this.shownLoads = JSON.stringify(loads);
    }
    for (const { point } of loads) field(this.loads, keyOf(point)).value = String(loadAt(sketch, point));
  }
}
