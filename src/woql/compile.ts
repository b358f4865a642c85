import { flatten } from '../engine/search/agenda.js';
import type { Goal } from '../engine/search/stage.js';
import { quote } from '../errors.js';
import type { Clause, Compiler } from './clause.js';
import { AGGREGATES } from './clauses/aggregates.js';
import { ARITHMETIC } from './clauses/arithmetic.js';
import { CALENDAR } from './clauses/calendar.js';
import { CALLS } from './clauses/calls.js';
import { CHANGES } from './clauses/changes.js';
import { COMPARISONS } from './clauses/comparisons.js';
import { CONTROL } from './clauses/control.js';
import { CSV } from './clauses/csv.js';
import { DOCUMENTS } from './clauses/documents.js';
import { INTERVALS } from './clauses/intervals.js';
import { LISTS } from './clauses/lists.js';
import { LOGIC } from './clauses/logic.js';
import { PATHS } from './clauses/paths.js';
import { TEMPORAL_RELATIONS } from './clauses/relations.js';
import { RESOURCES } from './clauses/resources.js';
import { REVERSE_SLICE } from './clauses/reverse-slice.js';
import { SEQUENCES } from './clauses/sequences.js';
import { SETS } from './clauses/sets.js';
import { SOLUTIONS } from './clauses/solutions.js';
import { STRINGS } from './clauses/strings.js';
import { TRIPLES } from './clauses/triples.js';
import { TYPES } from './clauses/types.js';
import { WRITES } from './clauses/writes.js';
import { isOwnConstraint } from './analysis.js';
import { entityTestsFor } from './entities.js';

/** Every class of query, by its `@type`. */
export const QUERY_CLASSES: Readonly<Record<string, Compiler>> = {
  ...TRIPLES,
  ...REVERSE_SLICE,
  ...CHANGES,
  ...PATHS,
  ...LOGIC,
  ...CONTROL,
  ...SOLUTIONS,
  ...AGGREGATES,
  ...COMPARISONS,
  ...INTERVALS,
  ...TEMPORAL_RELATIONS,
  ...CALENDAR,
  ...SEQUENCES,
  ...ARITHMETIC,
  ...STRINGS,
  ...LISTS,
  ...SETS,
  ...TYPES,
  ...DOCUMENTS,
  ...WRITES,
  ...CALLS,
  ...CSV,
  ...RESOURCES,
};

export async function compile(clause: Clause): Promise<Goal[]> {
  try {
    clause.env.run.quotas.clauses.spend();
    await clause.snapshot.meter.tick();
    return await goalsOf(clause);
  } catch (error) {
    throw clause.locate(error);
  }
}

async function goalsOf(clause: Clause): Promise<Goal[]> {
  const { json, env } = clause;
  if (isOwnConstraint(json)) {
    if (env.checking) throw clause.error('A named query is JSON, so it cannot hold a constraint.');
    const renamed = json.variables.find((name) => env.scope.variable(name) !== name);
    if (renamed === undefined) return [...entityTestsFor(clause, json), json];
    throw clause.error(`An earlier Select hides a variable ${quote(renamed)}. Give this one another name.`);
  }
  const goals = await clause.choose(QUERY_CLASSES, 'class of query')(clause);
  clause.refuseOtherFields();
  return flatten([goals].flat());
}
