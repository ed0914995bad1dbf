import { html } from '../shared/dom.js';

const COLOURS = ['--accent', '--warning', '--good', '--bad', '--violet', '--muted'];

/** Of the curve at this place in a plot. */
export function colourOf(place: number): string {
  return COLOURS[place % COLOURS.length];
}

export function keyEntry(label: string, colour: string): HTMLElement {
  const entry = html('li', {}, label);
  entry.style.setProperty('--swatch', `var(${colour})`);
  return entry;
}
