import { expect, test } from 'vitest';
import { Budget } from '../../src/base/budget.js';
import { Random } from '../../src/base/random.js';
import { multiStart, noWork } from '../../src/solve/multi-start.js';
import { spreadStarts } from '../../src/worker/speculation.js';

// Each start's score depends on the incumbent that it was told of, so one that was told wrongly shows.
const rules = {
  include: ({ guidance, scores }, { score }) => ({
    guidance: score < guidance.best ? { best: score } : guidance,
    scores: [...scores, score],
  }),
  plannedStarts: ({ starts, state }) => (state.guidance.best < 0.02 ? starts : 30),
};

/** A search whose starts take the number of turns of the event loop that `turns` gives. */
function toySearch(seed, turns, failing) {
  return {
    begin: () => ({ guidance: { best: 1 }, scores: [] }),
    async attempt({ index, guidance }, { budget, onIteration }) {
      const score = new Random(seed, index).uniform() * (0.5 + guidance.best);
      onIteration?.({ iteration: 1, attempt: index, objective: guidance.best });
      for (let left = turns(index); left > 0 && !budget.interruption; left--) await new Promise(setImmediate);
      if (index === failing) throw new Error(`start ${index} failed`);
      onIteration?.({ iteration: 2, attempt: index, objective: score });
      return { ...noWork(), iterations: 2, score };
    },
    conclude: ({ state, iterations }) => ({ scores: state.scores, iterations }),
  };
}

function spread(search, helpers, options = {}) {
  const lend = () => {
    if (helpers === 0) return undefined;
    helpers--;
    return (start, context) => search.attempt(structuredClone(start), context).finally(() => helpers++);
  };
  return spreadStarts(rules, search, lend, options, new Budget(undefined, options.signal));
}

async function record(run) {
  const log = [];
  const { scores, iterations } = await run({ onIteration: (step) => log.push(step) });
  return { scores, iterations, log };
}

test.each([0, 1, 3, 40])(
  'with %i helpers the answer and the log are those of one thread',
  async (helpers) => {
    for (let seed = 0; seed < 30; seed++) {
      const random = new Random(seed);
      const search = toySearch(seed, () => Math.floor(8 * random.uniform()));
      expect(await record((options) => spread(search, helpers, options))).toEqual(
        await record((options) => multiStart(rules, search, options, new Budget())),
      );
    }
  },
);

test('without helpers no start is made in vain', async () => {
  const made = [];
  const { scores } = await spread(
    toySearch(1, (index) => made.push(index) && 1),
    0,
  );
  expect(made).toEqual([...scores.keys()]);
});

test('a failure counts only if one thread would have met it', async () => {
  // The first start ends the search if its score is below 0.02, as it is with this seed.
  const seed = Array.from({ length: 1000 }, (_, k) => k).find((k) => new Random(k, 0).uniform() < 0.01);
  const failingAt = (index) => toySearch(seed, (k) => (k === 0 ? 5 : 1), index);
  expect((await spread(failingAt(1), 3)).scores).toHaveLength(1);
  await expect(spread(failingAt(0), 3)).rejects.toThrow('start 0 failed');
});

test('an abort ends every start, and keeps those that had begun', async () => {
  const controller = new AbortController();
  const endless = toySearch(0, (index) => (index === 2 && controller.abort(), Infinity));
  const unbeaten = { ...endless, begin: () => ({ guidance: { best: 0.02 }, scores: [] }) };
  expect((await spread(unbeaten, 2, { signal: controller.signal })).scores).toHaveLength(3);
});
