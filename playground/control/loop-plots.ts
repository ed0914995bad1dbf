import { closedLoop, type Plant, poles, singularValues, type StepResponse, stepResponse } from 'nsdp/control';
import { Chart } from '../shared/chart.js';
import { find, html } from '../shared/dom.js';
import { Plane } from '../shared/plane.js';
import { colourOf, keyEntry } from './key.js';
import { poleMap } from './pole-map.js';

// The smaller singular values do not bear on the norms' peaks, and would clutter the plot.
const MAX_SINGULAR_VALUES = 3;

/** Poles, singular values and the step response of a plant under a gain. */
export class LoopPlots {
  private readonly poles: Plane;
  private readonly gains: Chart;
  private readonly step: Chart;
  private readonly stepInput: HTMLSelectElement;

  constructor(private readonly host: HTMLElement) {
    this.poles = new Plane(find(host, '.poles .plot'));
    this.gains = new Chart(find(host, '.gains .plot'), { x: 'log', y: 'log' });
    this.step = new Chart(find(host, '.step .plot'), { x: 'linear', y: 'linear' });
    this.stepInput = find(host, '.step select');
  }

  show(plant: Plant, gain: number[][]): void {
    this.host.hidden = false;
    const [open, closed] = [closedLoop(plant), closedLoop(plant, gain)];
    this.poles.show(poleMap(poles(open), poles(closed), closed.sampleTime > 0));

    const both = [open, closed].flatMap((system) => singularValues(system).frequencies);
    const frequencies = [...new Set(both)].sort((a, b) => a - b);
    const [before, after] = [open, closed].map((system) =>
      singularValues(system, frequencies).values.slice(0, MAX_SINGULAR_VALUES),
    );
    this.gains.show(frequencies, [
      ...before.map((values) => ({ values, colour: '--muted', isDashed: true })),
      ...after.map((values) => ({ values, colour: '--accent' })),
    ]);

    const response = stepResponse(closed);
    this.stepInput.replaceChildren(...closed.B[0].map((_, k) => html('option', {}, `w${k + 1}`)));
    this.stepInput.onchange = () => this.showStep(response);
    this.showStep(response);
  }

  hide(): void {
    this.host.hidden = true;
  }

  private showStep({ times, outputs }: StepResponse): void {
    const curves = outputs.map((byInput, k) => ({
      values: byInput[this.stepInput.selectedIndex],
      colour: colourOf(k),
    }));
    this.step.show(times, curves);
    const key = curves.map(({ colour }, k) => keyEntry(`z${k + 1}`, colour));
    find(this.host, '.step .key').replaceChildren(...key);
  }
}
