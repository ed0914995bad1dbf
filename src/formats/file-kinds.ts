import { InputError } from '../base/errors.js';

/** Each kind of JSON file, the keys that give it away, and what takes it. */
const KINDS = {
  truss: { keys: ['nodes', 'bars'], taker: '"nsdp truss" or readTruss' },
  'block diagram': { keys: ['blocks', 'signals'], taker: '"nsdp tune" or readDiagram' },
  plant: { keys: ['A', 'B'], taker: '"nsdp control" or readPlant' },
};

/** Points to the right command, where a list of unknown keys would not help. */
export function refuseOtherKinds(input: unknown, own: keyof typeof KINDS): void {
  if (typeof input !== 'object' || input === null || KINDS[own].keys.some((key) => key in input)) return;
  refuseKnownKinds((key) => key in input);
}

export function refuseKnownKinds(has: (key: string) => boolean): void {
  for (const [kind, { keys, taker }] of Object.entries(KINDS)) {
    if (keys.every(has)) throw new InputError(`this looks like a ${kind}, which is for ${taker}`);
  }
}
