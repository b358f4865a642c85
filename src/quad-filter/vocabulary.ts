import type { Literal, Term } from 'n3';
import { didYouMean, quote } from '../errors.js';
import type { Name, Prefix } from './filter.js';

export const XSD_STRING = 'http://www.w3.org/2001/XMLSchema#string';

/** What a filter's names mean. */
export class Vocabulary {
  /** The prefixes that have been looked up. */
  readonly used = new Set<string>();

  constructor(
    readonly prefixes: ReadonlyMap<string, string>,
    /** The advice to give in the error for an unknown prefix. */
    private readonly remedy: string,
    /** Gives an IRI as the data would write it. */
    private readonly resolve = (iri: string): string => iri,
    /** Gives a literal as the data would write it. */
    readonly canonical = (literal: Literal): Term => literal,
  ) {}

  namespace({ name, error }: Prefix): string {
    const iri = this.prefixes.get(name);
    this.used.add(name);
    if (iri !== undefined) return iri;
    throw error(
      `There is no prefix ${quote(name)}.${didYouMean(name, this.prefixes.keys()) || ` ${this.remedy}`}`,
    );
  }

  iri({ prefix, text }: Name): string {
    return prefix ? this.namespace(prefix) + text : this.resolve(text);
  }

  /** A term as a concise term string. An IRI takes the preferred prefix if that fits, and else the longest. */
  concise(term: Term, preferred?: string): string {
    if (term.termType === 'BlankNode') return `_:${term.value}`;
    if (term.termType === 'DefaultGraph') return '*';
    if (term.termType === 'Literal') {
      if (term.language) return `@${term.language}"${term.value}`;
      return `${term.datatype.value === XSD_STRING ? '' : `^${this.concise(term.datatype)}`}"${term.value}`;
    }
    let best: [string, string] | undefined;
    for (const [name, iri] of this.prefixes) {
      if (!term.value.startsWith(iri) || (best && best[0] === preferred)) continue;
      if (!best || name === preferred || iri.length > best[1].length) best = [name, iri];
    }
    return best ? `${best[0]}:${term.value.slice(best[1].length)}` : `>${term.value}`;
  }
}
