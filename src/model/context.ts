import { badInput, quote } from '../errors.js';
import { Zone } from '../time/zone.js';
import { isJsonObject, type JsonObject } from '../values/json.js';

const STANDARD_PREFIXES = {
  rdf: 'http://www.w3.org/1999/02/22-rdf-syntax-ns#',
  rdfs: 'http://www.w3.org/2000/01/rdf-schema#',
  xsd: 'http://www.w3.org/2001/XMLSchema#',
  owl: 'http://www.w3.org/2002/07/owl#',
  sys: 'http://terminusdb.com/schema/sys#',
  xdd: 'http://terminusdb.com/schema/xdd#',
};

/** What the ids of classes, properties and enum values start with. */
export const SCHEMA_PREFIX = '@schema:';

const HAS_SCHEME = /^(?:[a-z][\w+.-]*|_):/i;

/** A schema's `@context`: its zone, and how short ids and full IRIs turn into each other. */
export class Context {
  readonly base: string;
  readonly vocabulary: string;
  readonly zone: Zone;
  readonly prefixes: ReadonlyMap<string, string>;
  /** Longest first, so that the best fit is found first. */
  private readonly namespaces: readonly (readonly [short: string, iri: string])[];

  constructor(json: JsonObject = {}) {
    const text = (key: string, value: unknown): string => {
      if (typeof value !== 'string' || value === '')
        throw badInput(`${key} must be text, but is ${quote(value)}.`);
      return value;
    };
    this.base = text('@base', json['@base'] ?? 'terminusdb:///data/');
    this.vocabulary = text('@schema', json['@schema'] ?? 'terminusdb:///schema#');
    const metadata = isJsonObject(json['@metadata']) ? json['@metadata'] : {};
    this.zone = Zone.named(text('timeZone', metadata.timeZone ?? 'UTC'));
    const declared = Object.entries(json).filter(([key]) => !key.startsWith('@'));
    this.prefixes = new Map([
      ...declared.map(([prefix, iri]) => [prefix, text(prefix, iri)] as const),
      ...Object.entries(STANDARD_PREFIXES),
    ]);
    this.namespaces = [
      ['', this.base] as const,
      [SCHEMA_PREFIX, this.vocabulary] as const,
      // Datatypes are known by this prefix, so it comes before any other for the same namespace, such as `xs`.
      ['xsd:', STANDARD_PREFIXES.xsd] as const,
      ...[...this.prefixes].map(([prefix, iri]) => [`${prefix}:`, iri] as const),
    ].sort((a, b) => b[1].length - a[1].length);
  }

  /** The full IRI of a node. A blank node (`_:b1`) stays as it is. */
  expand(id: string): string {
    if (id.startsWith(SCHEMA_PREFIX)) return this.vocabulary + id.slice(SCHEMA_PREFIX.length);
    if (!HAS_SCHEME.test(id)) return this.base + id;
    const colon = id.indexOf(':');
    const namespace = id.startsWith('//', colon + 1) ? undefined : this.prefixes.get(id.slice(0, colon));
    return namespace === undefined ? id : namespace + id.slice(colon + 1);
  }

  /** The one short form of a node's id, however it was written. */
  compact(id: string): string {
    if (!id.includes(':')) return id;
    const iri = this.expand(id);
    for (const [short, namespace] of this.namespaces) {
      if (iri.length <= namespace.length || !iri.startsWith(namespace)) continue;
      const candidate = short + iri.slice(namespace.length);
      if (this.expand(candidate) === iri) return candidate;
    }
    return iri;
  }

  /** The id of the node for a class or a property. */
  nodeId(name: string): string {
    return name.startsWith(SCHEMA_PREFIX) || HAS_SCHEME.test(name)
      ? this.compact(name)
      : SCHEMA_PREFIX + name;
  }

  /** The name of a class, a property or a datatype, however it was written. */
  nameOf(id: string): string {
    const short = this.compact(id);
    return short.startsWith(SCHEMA_PREFIX) ? short.slice(SCHEMA_PREFIX.length) : short;
  }
}

/** The part of a prefixed name or an IRI that follows the namespace. A plain name is returned unchanged. */
export function localName(name: string): string {
  return (HAS_SCHEME.test(name) && name.split(/[:/#]/).at(-1)) || name;
}
