// Times a dashboard's question, one request at a time. A side is Meanwhile, DuckDB or PostgreSQL. Its `ask` resolves
// when the whole answer has arrived, to a function that makes rows of it off the clock.
import { seeded } from '../data.js';
import { assertSameRows } from './answers.js';

const WARM_UPS = 4;
const MOST = 21;
const LEAST = 3;

const answerIn = ({ bindings, data }) => bindings ?? data.trips;

export const librarySide = (store) => ({
  name: 'Meanwhile',
  async ask({ ours, rows }, values) {
    const { woql, query, variables } = ours(values);
    const response = await (woql ? store.woql(woql) : store.query(query, { variables }));
    return () => rows(answerIn(response));
  },
});

export const gatewaySide = (client) => ({
  name: 'Meanwhile',
  async ask({ ours, rows }, values) {
    const bytes = await client.send(ours(values));
    return () => rows(answerIn(JSON.parse(bytes)));
  },
});

/** Gives a question `next()`, for values that it has never been asked with. */
export function neverAlike(question) {
  const [random, drawn] = [seeded(5), new Set()];
  const next = () => {
    const values = question.draw(random);
    const text = JSON.stringify(values);
    if (drawn.has(text)) return next();
    drawn.add(text);
    return values;
  };
  return { ...question, next };
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * Each side's median, in milliseconds. The sides take turns at the same askings, and must agree with the first.
 * A slow one is warmed up less and asked less, to keep it near twice `seconds`.
 */
export async function medians(question, sides, { seconds }) {
  const runs = sides.map((side) => ({ side, asked: 0, spent: 0, times: [] }));
  const isDone = ({ times, spent }) => times.length >= (spent > seconds * 2000 ? LEAST : MOST);
  while (!runs.every(isDone)) {
    const values = question.next();
    let expected;
    for (const run of runs.filter((each, i) => i === 0 || !isDone(each))) {
      const began = performance.now();
      const rows = await run.side.ask(question, values);
      const elapsed = performance.now() - began;
      if (run.asked++ >= WARM_UPS || run.spent > seconds * 500) run.times.push(elapsed);
      run.spent += elapsed;
      if (expected) assertSameRows(expected, rows(), `${run.side.name} on ${JSON.stringify(values)}`);
      else expected = rows();
    }
  }
  return runs.map(({ times }) => median(times));
}
