import { readFileSync } from 'node:fs';
import type { Profiler, Runtime } from 'node:inspector';
import { Session } from 'node:inspector/promises';
import { timed, type Timed } from './measure.js';

export const PARTS = ['evaluation', 'subproblems', 'kernels', 'other'] as const;
type Part = (typeof PARTS)[number];

const SAMPLE_MICROSECONDS = 250;
const SOURCES: [RegExp, Part][] = [
  [/^src\/(conic\/|linalg\/schur-complement)/, 'subproblems'],
  [
    /^src\/(model|problem\/callbacks|control\/analysis|structural\/(response|pencil|equilibrium|maps|volume-problem))/,
    'evaluation',
  ],
];

/** Runs under the sampling profiler, and gives each part's share of the samples. */
export async function profiled<Value>(
  run: () => Promise<Value>,
): Promise<Timed<Value> & { shares: number[] }> {
  const session = new Session();
  session.connect();
  try {
    await session.post('Profiler.enable');
    await session.post('Profiler.setSamplingInterval', { interval: SAMPLE_MICROSECONDS });
    await session.post('Profiler.start');
    const outcome = await timed(run);
    return { ...outcome, shares: split((await session.post('Profiler.stop')).profile) };
  } finally {
    session.disconnect();
  }
}

/** A sample belongs to the innermost frame of its stack that belongs to any part. */
function split({ nodes }: Profiler.Profile): number[] {
  const partOf = frameClassifier();
  const inherited = new Map<number, Part>();
  const samples = PARTS.map(() => 0);
  // Parents come before their children.
  for (const { id, callFrame, hitCount = 0, children = [] } of nodes) {
    if (callFrame.functionName === '(idle)' || callFrame.url.startsWith('node:inspector')) continue;
    const part = partOf(callFrame) ?? inherited.get(id) ?? 'other';
    samples[PARTS.indexOf(part)] += hitCount;
    for (const child of children) inherited.set(child, part);
  }
  const total = samples.reduce((sum, count) => sum + count);
  return samples.map((count) => count / total);
}

/** This file runs in a bundle, where a comment names the source file of the lines that follow it. */
function frameClassifier(): (frame: Runtime.CallFrame) => Part | undefined {
  let part: Part | undefined;
  const lines = readFileSync(new URL(import.meta.url), 'utf8').split('\n');
  const parts = lines.map((line) => {
    const source = /^\/\/ (\S+\.ts)$/.exec(line)?.[1];
    if (source) part = SOURCES.find(([pattern]) => pattern.test(source))?.[1];
    return part;
  });
  return ({ url, lineNumber }) => {
    if (url.startsWith('wasm:')) return 'kernels';
    return url === import.meta.url ? parts[lineNumber] : undefined;
  };
}
