import { type Diagram, readDiagram } from 'nsdp/control';
import { field, find, html } from '../shared/dom.js';
import { formatNumber } from '../shared/format.js';

const POSITIVE = { min: 0 };
const CONTROLLERS: Record<string, { formula: string; parameters: Diagram['parameters'] }> = {
  pi: { formula: 'Kp + Ki/s', parameters: { Kp: {}, Ki: {} } },
  pid: { formula: 'Kp + Ki/s + Kd*s/(Tf*s + 1)', parameters: { Kp: {}, Ki: {}, Kd: {}, Tf: POSITIVE } },
  // The lag's pole is at 0, so that it suits the same goals as the others.
  leadLag: {
    formula: 'k*(s + a)/(s + b)*(s + c)/s',
    parameters: { k: {}, a: POSITIVE, b: POSITIVE, c: POSITIVE },
  },
};
// A slider reaches from its bound over this to its bound times this.
const SLIDER_REACH = 2;

export interface DiagramHost {
  text(): string;
  edit(text: string): void;
  /** A run is a draft while a slider is still moving. */
  run(isDraft: boolean): void;
}

/** Fields for the plant G, the controller K and the goals' bounds. They show the diagram's text, and edit it. */
export class DiagramFields {
  private readonly plant: HTMLInputElement;
  private readonly controllers: HTMLInputElement[];
  private readonly bounds: HTMLElement;
  private written?: string;

  constructor(
    section: HTMLElement,
    private readonly host: DiagramHost,
  ) {
    this.plant = field(section, 'plant');
    this.plant.oninput = () =>
      this.change((diagram) => ({ ...diagram, blocks: { ...diagram.blocks, G: this.plant.value } }));
    this.controllers = [...section.querySelectorAll<HTMLInputElement>('[name="controller"]')];
    for (const choice of this.controllers) {
      choice.onchange = () => {
        this.change((diagram) => withController(diagram, choice.value));
        host.run(false);
      };
    }
    this.bounds = find(section, '.bounds');
  }

  /** After the text has changed. A field that has no counterpart in it is disabled. */
  refresh(): void {
    if (this.host.text() === this.written) return;
    this.written = this.host.text();
    const diagram = this.read();
    const { G, K } = diagram?.blocks ?? {};
    this.plant.disabled = typeof G !== 'string';
    this.plant.value = typeof G === 'string' ? G : '';
    for (const choice of this.controllers) {
      choice.disabled = typeof K !== 'string' || Boolean(diagram?.sampleTime);
      choice.checked = K === CONTROLLERS[choice.value].formula;
    }
    const sliders = (diagram?.goals ?? []).flatMap(({ name, max }, k) =>
      max === undefined ? [] : this.slider(k, name ?? `goal ${k + 1}`, max),
    );
    this.bounds.replaceChildren(...sliders);
    this.bounds.hidden = sliders.length === 0;
  }

  private slider(index: number, name: string, centre: number): HTMLElement {
    const input = html('input', { type: 'range', min: -1, max: 1, step: 0.02, value: 0, 'aria-label': name });
    const shown = html('b');
    const show = (max: number): void => void (shown.textContent = input.ariaValueText = formatNumber(max));
    show(centre);
    input.oninput = () => {
      const max = Number((centre * SLIDER_REACH ** input.valueAsNumber).toPrecision(3));
      show(max);
      this.change(({ goals, ...rest }) => ({ ...rest, goals: goals?.with(index, { ...goals[index], max }) }));
      this.host.run(true);
    };
    input.onchange = () => this.host.run(false);
    return html('label', {}, html('span', {}, `${name} ≤ `, shown), input);
  }

  private change(update: (diagram: Diagram) => Diagram): void {
    const diagram = this.read();
    // Spreading the old one first keeps the order of its keys.
    if (diagram) this.host.edit((this.written = textOf({ ...diagram, ...update(diagram) })));
  }

  private read(): Diagram | undefined {
    try {
      return readDiagram(this.host.text());
    } catch {
      // The editor says what is wrong.
      return undefined;
    }
  }
}

/** Parameters that only the old controller used go with it. */
function withController(diagram: Diagram, kind: string): Diagram {
  const { formula, parameters } = CONTROLLERS[kind];
  const others = JSON.stringify([Object.values({ ...diagram.blocks, K: 0 }), diagram.signals]);
  const used = new Set(others.match(/[\p{L}_][\p{L}\p{N}_]*/gu));
  const kept = Object.entries(diagram.parameters ?? {}).filter(([name]) => used.has(name));
  // A name that the rest of the diagram has taken gets a number.
  const taken = new Set([...used, ...Object.keys({ ...diagram.blocks, ...diagram.cases?.[0] })]);
  const renamed = (name: string): string => {
    let free = name;
    for (let k = 2; name !== 's' && taken.has(free); k++) free = `${name}${k}`;
    return free;
  };
  const added = Object.entries(parameters ?? {}).map(([name, limits]) => [renamed(name), limits]);
  return {
    ...diagram,
    blocks: { ...diagram.blocks, K: formula.replace(/[a-z]+/gi, renamed) },
    parameters: Object.fromEntries([...kept, ...added]),
  };
}

/** With a line for each key, block and goal. */
function textOf(diagram: Diagram): string {
  const line = (value: unknown): string =>
    JSON.stringify(value, null, 1)
      .replace(/(?<=\[)\n *|\n *(?=\])/g, '')
      .replace(/\n */g, ' ');
  const pairs = (table: object): string[] =>
    Object.entries(table).map(
      ([key, value]) => `${line(key)}: ${(table === diagram && nested[key]) || line(value)}`,
    );
  const nested: Record<string, string> = {
    blocks: `{\n    ${pairs(diagram.blocks).join(',\n    ')}\n  }`,
    goals: `[\n    ${(diagram.goals ?? []).map(line).join(',\n    ')}\n  ]`,
  };
  return `{\n  ${pairs(diagram).join(',\n  ')}\n}\n`;
}
