import { writeMathOptFormat } from 'nsdp';
import { readMatPlant, readSedumi } from 'nsdp/formats';
import type { TextFile } from './files.js';
import { showNotice } from './notice.js';

export function isMatFile(name: string, bytes: Uint8Array): boolean {
  return /\.mat$/i.test(name) || String.fromCharCode(...bytes.subarray(0, 7)) === 'MATLAB ';
}

/** A plant becomes a plant file, and a SeDuMi problem becomes MathOptFormat. */
export function textOfMatFile(name: string, bytes: Uint8Array): TextFile {
  const stem = name.replace(/\.mat$/i, '');
  try {
    const plant = readMatPlant(bytes, (warning) => showNotice(`${name}: ${warning}`));
    // One row of a matrix on each line.
    const text = JSON.stringify(plant, null, 2).replace(/\[[^[\]]*\]/g, (row) =>
      row.replace(/\s/g, '').replaceAll(',', ', '),
    );
    return { name: `${stem}.json`, text };
  } catch (error) {
    if (!(error as Error).message.includes('readSedumi')) throw error;
    return { name: `${stem}.mof.json`, text: writeMathOptFormat(readSedumi(bytes)) };
  }
}
