import { Stage } from '../../engine/search/stage.js';
import { mapBatches } from '../../graph/read/streams.js';
import type { Compiler } from '../clause.js';
import { around, solverOf, stageOf, together, TRUE } from '../goals.js';

export const CONTROL: Record<string, Compiler> = {
  Optional: (clause) =>
    around(clause, clause.at('query', { needsAll: true }), async function* (solutions, binding, wanted) {
      let met = false;
      for await (const batch of solutions(binding, wanted)) {
        met ||= batch.length > 0;
        yield batch;
      }
      if (!met) yield [binding];
    }),

  async If(clause) {
    const test = await clause.at('test', { needsAll: true }).query();
    const then = await clause.at('then').query();
    const otherwise = await clause.at('else').query();
    const [tests, thens, elses] = [test, then, otherwise].map((goals) => solverOf(clause, goals));
    const inner = [test, then, otherwise].map((goals) => together(clause, goals));
    return stageOf(clause, inner, async function* (binding, wanted) {
      let met = false;
      for await (const batch of tests(binding, wanted)) {
        met ||= batch.length > 0;
        for (const solution of batch) yield* thens(solution, wanted);
      }
      if (!met) yield* elses(binding, wanted);
    });
  },

  /** Each clause is solved in full before the next is looked at. */
  async Pin(clause) {
    const goals = await clause.at('query').query();
    return goals.map((goal) => new Stage('Pin', [goal], solverOf(clause, [goal])));
  },

  Immediately: (clause) =>
    around(clause, clause.at('query'), (solutions, binding, wanted) =>
      mapBatches(solutions(binding, wanted), (batch) => {
        for (const solution of batch) clause.env.run.effects.accept(solution, binding);
        return batch;
      }),
    ),

  /** It turns its query off, so that query is not even compiled. */
  Comment(clause) {
    clause.optional('comment');
    clause.optional('query');
    return TRUE;
  },
};
