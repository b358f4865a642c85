import { quote } from '../../errors.js';
import { checkId } from '../../model/ids.js';
import { stageOf, TRUE } from '../goals.js';
import { bodyOf, NamedQueries, parametersOf } from '../named-queries.js';
import type { Compiler } from '../clause.js';
import { extend, fill } from '../template.js';

const BATCH = 256;

/** Defines a named query. A stored definition with no query removes the one of that name. */
const define: Compiler = async (clause) => {
  const { run, checking } = clause.env;
  const name = checkId(clause.at('name').name());
  if (typeof clause.fields.name !== 'string') throw clause.error('The name must be a plain string.');
  if (checking) throw clause.error('A named query cannot define another.');
  parametersOf(clause);
  if (!clause.optional('query')) {
    if (clause.fields.query !== null) throw clause.error('The field "query" is missing.');
    return TRUE;
  }
  await bodyOf(clause, { checking: true }).query();
  NamedQueries.of(run).define(name, clause);
  return TRUE;
};

export const CALLS: Record<string, Compiler> = {
  NamedQuery: define,
  NamedParametricQuery: define,

  async Call(clause) {
    const { run, scope, checking, needsAll } = clause.env;
    const name = checkId(clause.at('name').name());
    const given =
      clause
        .optional('arguments')
        ?.items()
        .map((item) => item.value()) ?? [];
    if (checking) return TRUE;
    const named = NamedQueries.of(run);
    const definition = await named.find(name, clause);
    const procedure = await named.procedure(name, definition, clause.env);
    const { parameters } = procedure;
    const takes = definition.type === 'NamedQuery' ? 0 : parameters.length;
    if (given.length !== takes)
      throw clause.error(`${quote(name)} takes ${takes} arguments, not ${given.length}.`);
    const templates = takes > 0 ? given : parameters.map((parameter) => scope.variable(parameter));
    return stageOf(clause, [], async function* (binding) {
      const answers = await named.tables.answers(
        procedure,
        templates.map((template) => fill(template, binding)),
        needsAll,
      );
      for (let next = 0; next < answers.length;) {
        const batch = answers.slice(next, next + BATCH);
        next += batch.length;
        yield batch.flatMap((answer) => extend(binding, templates, answer));
      }
    });
  },
};
