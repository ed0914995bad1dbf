// Solves the shipped models with every method, each from the given start alone, and prints a table of the
// iteration counts: node examples/compare-methods.js
import { readFileSync } from 'node:fs';
import { readModel, solve } from 'nsdp';

const METHODS = ['two-phase', 'exact-penalty', 'bi-object', 'steering', 'robust', 'penalty-barrier'];
// Each model with its true status.
const MODELS = {
  'rosen-suzuki': 'optimal',
  hs71: 'optimal',
  'output-feedback': 'optimal',
  'nearest-correlation': 'optimal',
  counterexample: 'optimal',
  tp4: 'optimal',
  'inconsistent-linearization': 'optimal',
  complementarity: 'optimal',
  cusp: 'optimal',
  'multiple-root': 'optimal',
  isolated: 'infeasible',
  nactive: 'infeasible',
  tp1: 'infeasible',
  tp3: 'infeasible',
  'two-half-planes': 'infeasible',
};

console.log(`| Model | Status | ${METHODS.join(' | ')} |`);
console.log(`|${' --- |'.repeat(2 + METHODS.length)}`);
for (const [name, expected] of Object.entries(MODELS)) {
  const model = readModel(readFileSync(new URL(`${name}.nsdp`, import.meta.url), 'utf8'));
  const cells = [];
  for (const method of METHODS) {
    const { status, iterations } = await solve(model, { method, restarts: 0 });
    cells.push(status === expected ? iterations : `${iterations}, ${status}`);
  }
  console.log(`| ${name} | ${expected} | ${cells.join(' | ')} |`);
}
