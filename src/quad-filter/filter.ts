import type { RE2JS } from 're2js';
import type { MeanwhileError } from '../errors.js';

export const POSITIONS = ['subject', 'predicate', 'object', 'graph'] as const;
export type Position = (typeof POSITIONS)[number];

export type Tag = 'named' | 'blank' | 'simple' | 'languaged' | 'datatyped';

/** A prefix as it was written. Its IRI is known only once the file or the store is open. */
export interface Prefix {
  readonly name: string;
  /** Makes an error that points at the prefix in the expression. */
  error(message: string): MeanwhileError;
}

/** An IRI, or what follows a prefix. */
export interface Name {
  readonly prefix?: Prefix;
  readonly text: string;
}

export interface RegexTest {
  readonly kind: 'regex';
  readonly pattern: RE2JS;
  /** Whether it is matched against the concise form of the term, and not its value. */
  readonly concise: boolean;
  /** The prefix that a concise pattern starts with. */
  readonly prefix?: Prefix;
  /** The text that every match starts with, after the prefix. Undefined if a match could start with anything. */
  readonly start?: string;
}

export type TermTest =
  | { readonly kind: 'named' | 'datatype'; readonly name: Name }
  | { readonly kind: 'blank'; readonly label: string }
  | { readonly kind: 'literal'; readonly text: string; readonly language?: string; readonly datatype?: Name }
  | { readonly kind: 'language'; readonly range: string }
  | { readonly kind: 'tags'; readonly tags: readonly Tag[] }
  | { readonly kind: 'reference'; readonly to: Position }
  | { readonly kind: 'defaultGraph' }
  | RegexTest;

export interface Condition {
  readonly kind: 'condition';
  readonly position: Position;
  readonly test: TermTest;
  /** The condition's text in the expression. */
  readonly source: string;
}

/** A condition on one quad. An `and` of nothing matches every quad. */
export type QuadFilter =
  | { readonly kind: 'and' | 'or'; readonly parts: readonly QuadFilter[] }
  | { readonly kind: 'not'; readonly part: QuadFilter }
  | Condition;

/** Folds a filter's tree into another form, with one function for each kind of node. */
export function translate<T>(
  filter: QuadFilter,
  into: { and(parts: T[]): T; or(parts: T[]): T; not(part: T): T; condition(condition: Condition): T },
): T {
  if (filter.kind === 'condition') return into.condition(filter);
  if (filter.kind === 'not') return into.not(translate(filter.part, into));
  const parts = filter.parts.map((part) => translate(part, into));
  return parts.length === 1 ? parts[0] : into[filter.kind](parts);
}
