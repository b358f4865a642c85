import type { Binding } from '../../engine/constraints/constraint.js';
import { isVariable } from '../../engine/joins/operand.js';
import { tupleKey } from '../../engine/search/seen.js';
import { compareKeys } from '../../order-keys/range.js';
import type { Term } from '../../values/term.js';
import type { Clause, Compiler } from '../clause.js';
import { around } from '../goals.js';
import { exceeded, Quota } from '../limits.js';
import { extend, fill, type Template } from '../template.js';
import { list, NULL, number } from '../terms.js';
import type { Effects } from '../writes/effects.js';
import { variablesListed } from './solutions.js';

/** Clauses that make one solution out of many. */
export const AGGREGATES: Record<string, Compiler> = {
  Count(clause) {
    const result = clause.at('count').value();
    const writes = writesUnder(clause);
    return around(clause, clause.at('query', { needsAll: true }), async function* (solutions, binding) {
      const markers = new Set<Term>();
      let count = 0;
      const skip = clause.env.readOnly ? (more: number): number => (count += more) : undefined;
      for await (const batch of solutions(binding, undefined, skip)) {
        for (const solution of batch) writes.gather(markers, solution, binding);
        count += batch.length;
      }
      if (count > Number.MAX_SAFE_INTEGER)
        throw exceeded('The count', Number.MAX_SAFE_INTEGER, 'Narrow the query.');
      yield extend(writes.carry(binding, markers), [result], [number(count)]);
    });
  },

  GroupBy(clause) {
    const { maxRows } = clause.env.run;
    const keys = variablesListed(clause.at('group_by'));
    const template = readTemplate(clause.at('template'));
    const outputs = [...keys, clause.at('grouped').value()];
    const writes = writesUnder(clause);
    return around(clause, clause.at('query', { needsAll: true }), async function* (solutions, binding) {
      const quota = new Quota('The solutions to group', maxRows);
      const groups = new Map<string, { values: (Term | undefined)[]; items: Term[]; markers: Set<Term> }>();
      for await (const batch of solutions(binding)) {
        for (const solution of batch) {
          const [values, item] = [keys.map((key) => solution.get(key)), fill(template, solution, NULL)!];
          quota.spend([...values, item]);
          const key = tupleKey(values);
          if (!groups.has(key)) groups.set(key, { values, items: [], markers: new Set() });
          const group = groups.get(key)!;
          group.items.push(item);
          writes.gather(group.markers, solution, binding);
        }
      }
      yield [...groups]
        .sort(([a], [b]) => compareKeys(a, b))
        .flatMap(([, { values, items, markers }]) =>
          extend(writes.carry(binding, markers), outputs, [...values, list(items)]),
        );
    });
  },

  /** Unlike a `GroupBy` with no keys, it has a solution even when its query has none. */
  Collect(clause) {
    const template = readTemplate(clause.at('template'));
    const into = clause.at('into').value();
    const writes = writesUnder(clause);
    return around(clause, clause.at('query', { needsAll: true }), async function* (solutions, binding) {
      const quota = new Quota('The solutions to collect', clause.env.run.maxRows);
      const markers = new Set<Term>();
      const items: Term[] = [];
      for await (const batch of solutions(binding)) {
        for (const solution of batch) {
          items.push(fill(template, solution, NULL)!);
          quota.spend(items.slice(-1));
          writes.gather(markers, solution, binding);
        }
      }
      yield extend(writes.carry(binding, markers), [into], [list(items)]);
    });
  },
};

/**
 * A solution that is counted or grouped is never returned itself, so its writes are attached to the count or the
 * group.
 */
function writesUnder({ env: { run, scope, readOnly } }: Clause): {
  gather: Effects['gather'];
  carry(binding: Binding, markers: Set<Term>): Binding;
} {
  if (readOnly) return { gather: () => undefined, carry: (binding) => binding };
  const variable = scope.hidden('writes');
  return {
    gather: (markers, solution, outer) => run.effects.gather(markers, solution, outer),
    carry: (binding, markers) =>
      markers.size > 0 ? run.effects.propose(binding, variable, markers) : binding,
  };
}

/** The official client sends a list of names. A list of one item, unless that is a list too, means the item alone. */
function readTemplate(clause: Clause): Template {
  const areNames = Array.isArray(clause.json) && clause.json.every((item) => typeof item === 'string');
  const template: Template = areNames ? { kind: 'items', parts: variablesListed(clause) } : clause.value();
  if (isVariable(template) || template.kind !== 'items' || template.parts.length !== 1) return template;
  const [only] = template.parts;
  return isVariable(only) || only.kind !== 'items' ? only : template;
}
