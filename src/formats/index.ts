export { readCbf } from './cbf/read.js';
export { readMatPlant } from './mat/plant.js';
export { readSedumi } from './mat/sedumi.js';
export { writeSdpa } from './sdpa/write.js';
