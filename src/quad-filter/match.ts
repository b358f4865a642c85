import { DataFactory, type Term } from 'n3';
import { affordable } from '../values/pattern.js';
import type { Condition, Position, Tag, TermTest } from './filter.js';
import { type Vocabulary, XSD_STRING } from './vocabulary.js';

const { blankNode, defaultGraph, literal, namedNode } = DataFactory;

/** Gives a quad's term at a position. */
export type Terms = (position: Position) => Term;

function tagOf(term: Term): Tag | undefined {
  if (term.termType === 'NamedNode') return 'named';
  if (term.termType === 'BlankNode') return 'blank';
  if (term.termType !== 'Literal') return undefined;
  return term.language ? 'languaged' : term.datatype.value === XSD_STRING ? 'simple' : 'datatyped';
}

/** The one term that a test matches, if it names one. */
export function fixedTerm(test: TermTest, vocabulary: Vocabulary): Term | undefined {
  if (test.kind === 'named') return namedNode(vocabulary.iri(test.name));
  if (test.kind === 'blank') return blankNode(test.label);
  if (test.kind === 'defaultGraph') return defaultGraph();
  if (test.kind !== 'literal') return undefined;
  const { text, language, datatype } = test;
  return vocabulary.canonical(literal(text, datatype ? namedNode(vocabulary.iri(datatype)) : language));
}

/** Compiles a condition to a test of one quad. Files and stores use the same test. */
export function matcherOf({ position, test }: Condition, vocabulary: Vocabulary): (terms: Terms) => boolean {
  if (test.kind === 'reference') return (terms) => terms(position).equals(terms(test.to));
  const passes = termMatcher(test, vocabulary);
  return (terms) => passes(terms(position));
}

function termMatcher(test: TermTest, vocabulary: Vocabulary): (term: Term) => boolean {
  switch (test.kind) {
    case 'tags':
      return (term) => test.tags.includes(tagOf(term)!);
    case 'datatype': {
      const iri = vocabulary.iri(test.name);
      return (term) => term.termType === 'Literal' && term.datatype.value === iri;
    }
    case 'language':
      // Languages match as in SPARQL's `langMatches`.
      return (term) =>
        term.termType === 'Literal' &&
        term.language !== '' &&
        (test.range === '*' || `${term.language.toLowerCase()}-`.startsWith(`${test.range}-`));
    case 'regex': {
      const { pattern, concise, prefix } = test;
      if (prefix) vocabulary.namespace(prefix);
      return (term) =>
        pattern.test(affordable(pattern, concise ? vocabulary.concise(term, prefix?.name) : term.value));
    }
    default: {
      const fixed = fixedTerm(test, vocabulary)!;
      return (term) => fixed.equals(term);
    }
  }
}
