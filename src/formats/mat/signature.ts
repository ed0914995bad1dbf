const SAVE_AGAIN =
  "save it in MATLAB or Octave with save('name.mat', '-v7'), or in Python with scipy.io.savemat";

/** The first bytes of the files that get the name .mat but are not of level 5. */
const OTHER_FORMATS: readonly (readonly [start: string, name: string])[] = [
  ['MATLAB 7.3', 'a MAT-file of version 7.3'],
  ['\x89HDF', 'an HDF5 file'],
  ['# Created by Octave', "a file in Octave's text format"],
  ['Octave-1-', "a file in Octave's binary format"],
];

export const HEADER_BYTES = 128;

/** Undefined unless the header ends in the version and the byte-order mark of level 5. */
export function byteOrderOf(bytes: Uint8Array): 'little' | 'big' | undefined {
  const mark = String.fromCharCode(...bytes.subarray(HEADER_BYTES - 4, HEADER_BYTES));
  return mark === '\0\x01IM' ? 'little' : mark === '\x01\0MI' ? 'big' : undefined;
}

/** Also of the kinds that cannot be read, so that they are refused by name. */
export function isMatFile(bytes: Uint8Array): boolean {
  return byteOrderOf(bytes) !== undefined || otherFormatOf(bytes) !== undefined;
}

export function whyNotLevel5(bytes: Uint8Array): string {
  const other = otherFormatOf(bytes);
  const cause = other ? `this is ${other}, which is not supported` : 'this is not a MAT-file of level 5';
  return `${cause}; ${SAVE_AGAIN}`;
}

function otherFormatOf(bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, HEADER_BYTES));
  return OTHER_FORMATS.find(([start]) => head.startsWith(start))?.[1];
}
