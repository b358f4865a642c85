import type { Quad } from 'n3';
import { badInput, quote } from '../errors.js';
import { type QuadOptions, readQuads } from '../formats/rdf/read-quads.js';
import type { ImportSource } from '../formats/types.js';
import type { Stream } from '../graph/read/streams.js';
import { Context } from '../model/context.js';
import { type QuadFilter, translate } from './filter.js';
import { matcherOf, type Terms } from './match.js';
import { Vocabulary } from './vocabulary.js';

const REMEDY = 'Declare it at the top of the file, or pass --prefix name=IRI.';

export interface FileFilterOptions extends Pick<QuadOptions, 'baseIri' | 'encoding'> {
  /** These prefixes override those that the files declare. */
  readonly prefixes?: ReadonlyMap<string, string>;
}

/** Streams the matching quads of RDF files, in constant memory. */
export async function* filterFiles(
  filter: QuadFilter,
  sources: readonly ImportSource[],
  { prefixes: given, ...options }: FileFilterOptions = {},
): Stream<Quad> {
  const declared = new Map(given);
  /** For each prefix that the files declare with different IRIs, the second IRI. */
  const redeclared = new Map<string, string>();
  let compiled: Compiled | undefined;
  const onPrefix = (name: string, iri: string): void => {
    if (!declared.has(name)) {
      declared.set(name, iri);
      compiled = undefined;
    } else if (declared.get(name) !== iri && !given?.has(name)) redeclared.set(name, iri);
  };
  for (const [i, source] of sources.entries()) {
    const blankNodePrefix = sources.length > 1 ? `f${i + 1}-` : '';
    for await (const { quads } of readQuads(source, { ...options, onPrefix, blankNodePrefix })) {
      if (quads.length === 0) continue;
      const { matches, prefixes } = (compiled ??= compile(filter, declared));
      const name = [...prefixes].find((each) => redeclared.has(each));
      if (name !== undefined)
        throw badInput(
          `The prefix ${quote(name)} is declared as both <${declared.get(name)}> and <${redeclared.get(name)}>. ` +
            `Say which the filter means with --prefix ${name}=IRI.`,
        );
      yield quads.filter((quad) => matches((position) => quad[position]));
    }
  }
}

interface Compiled {
  matches(terms: Terms): boolean;
  /** The prefixes that the filter uses. */
  readonly prefixes: ReadonlySet<string>;
}

function compile(filter: QuadFilter, declared: ReadonlyMap<string, string>): Compiled {
  const vocabulary = new Vocabulary(new Map([...new Context().prefixes, ...declared]), REMEDY);
  const matches = translate<Compiled['matches']>(filter, {
    and: (parts) => (terms) => parts.every((part) => part(terms)),
    or: (parts) => (terms) => parts.some((part) => part(terms)),
    not: (part) => (terms) => !part(terms),
    condition: (condition) => matcherOf(condition, vocabulary),
  });
  return { matches, prefixes: vocabulary.used };
}
