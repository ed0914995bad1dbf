import type { Plant } from '../formats/plant.js';
import { readInput } from './files.js';

/** From JSON or from a MAT-file. */
export function readPlantFile(path: string): Promise<Plant> {
  return readInput(
    path,
    async (text) => (await import('../formats/plant.js')).readPlant(text),
    async (bytes, warn) => (await import('../formats/mat/plant.js')).readMatPlant(bytes, warn),
  );
}
