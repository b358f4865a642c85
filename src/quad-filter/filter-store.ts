import { DataFactory, type Term as RdfJsTerm } from 'n3';
import { And } from '../engine/constraints/and.js';
import { type Binding, type Constraint, describe, describeTree } from '../engine/constraints/constraint.js';
import { Stage } from '../engine/search/stage.js';
import { Test } from '../engine/joins/test.js';
import { Not } from '../engine/constraints/not.js';
import { Or } from '../engine/constraints/or.js';
import { search } from '../engine/search/search.js';
import { fromRdfTerm, idOfIri, toRdfNode, toRdfTerm } from '../formats/rdf/terms.js';
import type { Snapshot } from '../graph/read/snapshot.js';
import { mapBatches, type Stream } from '../graph/read/streams.js';
import type { SlicedTriple, SliceOptions } from '../graph/triples/triple-slice.js';
import type { Context } from '../model/context.js';
import { node, type RdfTerm, type Term } from '../values/term.js';
import { type QuadBox, boxesOf, isAny } from './boxes.js';
import { type Position, type QuadFilter, translate } from './filter.js';
import { matcherOf } from './match.js';
import { inBox, isReadBySubject, predicatesIn, scanBox } from './scan-box.js';
import { Vocabulary } from './vocabulary.js';

/** A result's key starts with the number of its box, in this many digits. */
const WIDTH = 2;

/** The empty prefix is the schema's, and a relative IRI is an id. A literal is found by its value. */
function vocabularyOf(context: Context, given: ReadonlyMap<string, string>): Vocabulary {
  return new Vocabulary(
    new Map([['', context.vocabulary], ...context.prefixes, ...given]),
    "Declare it in the schema's @context, or write the IRI in angle brackets.",
    (iri) => toRdfNode(context, idOfIri(context, iri)).value,
    (literal) => {
      const term = fromRdfTerm(context, literal);
      return term ? toRdfTerm(context, term) : literal;
    },
  );
}

/**
 * Runs a filter on a store's instance graph. Index slices supply the candidate triples, and the filter's constraints
 * test them.
 */
export class StoreFilter {
  private readonly boxes: readonly QuadBox[];
  private readonly constraint: Constraint;

  constructor(
    private readonly snapshot: Snapshot,
    filter: QuadFilter,
    prefixes: ReadonlyMap<string, string> = new Map(),
  ) {
    const { context } = snapshot.schema;
    const vocabulary = vocabularyOf(context, prefixes);
    const termIn = (binding: Binding, position: Position): RdfJsTerm =>
      position === 'graph'
        ? DataFactory.defaultGraph()
        : toRdfTerm(context, binding.get(position) as RdfTerm);
    this.constraint = translate<Constraint>(filter, {
      and: (parts) => new And(parts.filter((part) => !(part instanceof And) || part.parts.length > 0)),
      or: (parts) => new Or(parts),
      not: (part) => new Not(part, snapshot.meter),
      condition(condition) {
        const { position, test, source } = condition;
        const positions = new Set([position, test.kind === 'reference' ? test.to : position]);
        const matches = matcherOf(condition, vocabulary);
        const variables = [...positions].filter((each) => each !== 'graph');
        return new Test(variables, (binding) => matches((each) => termIn(binding, each)), source);
      },
    });
    this.boxes = boxesOf(filter, vocabulary, context);
  }

  /** Each matching triple once, in order of key. */
  triples({ wanted, after }: SliceOptions = {}): Stream<SlicedTriple> {
    const sources = new WeakMap<Binding, SlicedTriple>();
    const bind = (triple: SlicedTriple): Binding => {
      const { subject, predicate, object } = triple;
      const binding = new Map<string, Term>()
        .set('subject', subject)
        .set('predicate', node(predicate))
        .set('object', object);
      sources.set(binding, triple);
      return binding;
    };
    const slices = new Stage('slices', [], () =>
      mapBatches(this.candidates(wanted, after), (batch) => batch.map(bind)),
    );
    // Every variable is already bound, so the search returns the same binding objects that it was given.
    return mapBatches(search([slices, this.constraint], this.snapshot.meter, { wanted }), (bindings) =>
      bindings.map((binding) => sources.get(binding)!),
    );
  }

  describe(): string {
    const slices = this.boxes.map((box) => {
      if (isReadBySubject(box))
        return `triple_slice(${isAny(box.subject) ? '?subject' : 'some ids'}, ?predicate, ?object)`;
      const predicates = predicatesIn(this.snapshot.schema, box).join(' | ') || 'nothing';
      return `triple_slice(?subject, ${predicates}, ${isAny(box.object) ? '?object' : 'some values'})`;
    });
    const source =
      slices.length === 1 ? slices[0] : slices.length === 0 ? 'nothing' : describeTree('or', slices);
    return describeTree('and', [source, describe(this.constraint)]);
  }

  /** Scans the boxes in turn. A triple that is in several boxes is given only for the first. */
  private async *candidates(wanted: number | undefined, after = ''): Stream<SlicedTriple> {
    for (const [i, box] of this.boxes.entries()) {
      const lead = String(i).padStart(WIDTH, '0');
      if (lead < after.slice(0, WIDTH)) continue;
      const earlier = this.boxes.slice(0, i);
      const options = { wanted, after: after.startsWith(lead) ? after.slice(WIDTH) : undefined };
      for await (const triples of scanBox(this.snapshot, box, options)) {
        yield triples
          .filter((triple) => !earlier.some((other) => inBox(other, triple)))
          .map((triple) => ({ ...triple, key: lead + triple.key }));
      }
    }
  }
}
