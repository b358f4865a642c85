import type { Binding } from '../../engine/constraints/constraint.js';
import type { Stage } from '../../engine/search/stage.js';
import { badInput } from '../../errors.js';
import { followReplaced } from '../../graph/write/follow-replaced.js';
import { graphNamed } from '../../graph/triples/triples.js';
import { DocumentLinker, type Written } from '../../model/document-linker.js';
import { parseGiven } from '../../model/derived-times.js';
import { matchKeys } from '../../model/match-keys.js';
import type { Draft } from '../../model/parse-document.js';
import type { Schema } from '../../model/schema.js';
import { isJsonObject } from '../../values/json.js';
import { node, type Term } from '../../values/term.js';
import type { WritingClass } from '../analysis.js';
import { isCellEdge, seesCells } from '../cell-patterns.js';
import type { Clause, Compiler } from '../clause.js';
import { stageOf } from '../goals.js';
import { isValue } from '../read-value.js';
import { demand, extend, fill } from '../template.js';
import { dictionary, isUntyped, notA, textOf, toPlainJson } from '../terms.js';
import type { Effect } from '../writes/effects.js';

interface Change {
  readonly effects: Effect[];
  /** The solutions to continue with, if the write binds a variable. */
  readonly bindings?: Binding[];
}

/** A stage that asks for one change for each solution of the clauses before it. */
function write(clause: Clause, change: (binding: Binding) => Change | Promise<Change>): Stage {
  const { readOnly, into, scope, run } = clause.env;
  if (readOnly) throw clause.error(readOnly);
  if (graphNamed(clause.optional('graph')?.text() ?? into) === 'schema') {
    throw clause.error('The schema is replaced whole, not triple by triple. Import a new one with --schema.');
  }
  const variable = scope.hidden('write');
  return stageOf(clause, [], async function* (binding) {
    const { effects, bindings = [binding] } = await change(binding);
    yield bindings.map((each) => run.effects.propose(each, variable, effects));
  });
}

function idOf({ schema }: Clause, term: Term): string {
  if (!isUntyped(term)) throw notA('an id', term);
  return schema.context.compact(textOf(term));
}

const triple =
  (kind: 'add' | 'remove', only?: 'node' | 'literal'): Compiler =>
  (clause) => {
    const parts = [
      clause.at('subject').id(),
      clause.at('predicate').schemaNode(),
      clause.at('object').value(),
    ];
    return write(clause, (binding) => {
      const [subject, predicate, object] = parts.map((part) => demand(part, binding));
      if (isCellEdge(idOf(clause, predicate)) && seesCells(clause))
        throw badInput('The cells of a list can only be read. Write the whole list with UpdateDocument.');
      if (object.kind === 'list' || object.kind !== (only ?? object.kind)) {
        throw notA(`a ${only ?? 'node or a literal'}`, object);
      }
      return {
        effects: [{ kind, subject: idOf(clause, subject), predicate: idOf(clause, predicate), object }],
      };
    });
  };

/** A document, and then those that are written inside it in place of their ids. */
function draftsOf(schema: Schema, root: unknown): Draft[] {
  const linker = new DocumentLinker<Written>(schema);
  const others = [...linker.link([{ json: root }]), ...linker.finish()].filter(({ json }) => json !== root);
  const inline = others.map(({ json, expected }) => parseGiven(schema, json, expected));
  return [parseGiven(schema, root), ...inline];
}

const document =
  (kind: 'create' | 'replace'): Compiler =>
  (clause) => {
    const { schema } = clause;
    const field = clause.at('document');
    const template = isValue(field) ? field.value() : field.attempt(() => dictionary(field.fields));
    const identifier = clause.optional('identifier')?.id();
    return write(clause, async (binding) => {
      const json = toPlainJson(schema, demand(template, binding));
      const given = identifier && fill(identifier, binding);
      const named = given && isJsonObject(json) ? { '@id': idOf(clause, given), ...json } : json;
      const isNamed = isJsonObject(named) && (named['@id'] ?? null) !== null;
      const drafts = draftsOf(schema, named);
      await matchKeys(schema, drafts, (ids) => clause.snapshot.documents(ids));
      const [draft, ...inline] = kind === 'replace' ? await followReplaced(clause.snapshot, drafts) : drafts;
      const { id, type } = draft.records[0];
      if (kind === 'replace' && type.key.kind === 'Random' && !isNamed)
        throw badInput(`Nothing says which ${type.name} to update. Give its "@id", or use InsertDocument.`);
      if (given && ![id, draft.formerId].includes(idOf(clause, given)))
        throw notA(`the document's id, ${id}`, given);
      return {
        // A document whose key is its content may be written any number of times.
        effects: [
          ...inline.map((each) => ({
            kind: each.records[0].type.key.kind === 'ValueHash' ? 'replace' : kind,
            draft: each,
          })),
          { kind, draft },
        ],
        bindings: identifier && !given ? extend(binding, [identifier], [node(id)]) : undefined,
      };
    });
  };

export const WRITES: Record<WritingClass, Compiler> = {
  AddTriple: triple('add'),
  AddLink: triple('add', 'node'),
  AddData: triple('add', 'literal'),
  DeleteTriple: triple('remove'),
  DeleteLink: triple('remove', 'node'),
  InsertDocument: document('create'),
  UpdateDocument: document('replace'),

  DeleteDocument(clause) {
    const identifier = clause.at('identifier').id();
    return write(clause, (binding) => ({
      effects: [{ kind: 'delete', id: idOf(clause, demand(identifier, binding)) }],
    }));
  },
};
