import { MeanwhileError, quote } from '../../errors.js';
import type { Doc } from '../../graph/format/document.js';
import type { Layout } from '../../graph/format/layout.js';
import type { Schema } from '../../model/schema.js';
import type { Property, Slot } from '../../model/types.js';
import type { Names } from '../schema/names.js';
import { DocumentSource, type Scope, type SourceFactory } from '../execution/scope.js';
import { outputConverter } from '../schema/value-types.js';

type SourceClass = new (doc: Doc, scope: Scope) => DocumentSource;

const NO_VALUES: readonly Slot[] = [];

/** Makes the sources for one GraphQL schema, whichever version of the document schema they were read under. */
export class Sources implements SourceFactory {
  private readonly classes = new WeakMap<Layout, SourceClass>();

  constructor(
    private readonly schema: Schema,
    private readonly names: Names,
  ) {}

  of(doc: Doc, scope: Scope): DocumentSource {
    let Source = this.classes.get(doc.layout);
    if (!Source) this.classes.set(doc.layout, (Source = this.define(doc.layout)));
    return new Source(doc, scope);
  }

  private define({ type: stored }: Layout): SourceClass {
    const type = this.schema.classes.get(stored.name);
    if (!type || type.abstract) throw outOfSchema(`The class ${stored.name} was removed`);
    class Source extends DocumentSource {}
    Object.defineProperty(Source.prototype, '__type', { value: type });
    for (const property of type.properties.values()) {
      if (property.target) continue;
      const get = getter(property, stored.properties.get(property.name));
      Object.defineProperty(Source.prototype, this.names.field(type, property.name), { get });
    }
    return Source;
  }
}

/** For what an old commit holds and today's GraphQL schema cannot say. */
export function outOfSchema(what: string): MeanwhileError {
  const remedy = 'To read it under the schema that it had, put "asOf" in the request\'s extensions.';
  return new MeanwhileError(
    'SCHEMA_MISMATCH',
    `${what} between that commit's schema and this one. ${remedy}`,
  );
}

/** An executor reports a returned error as the field's own. */
function getter(property: Property, stored: Property | undefined): (this: DocumentSource) => unknown {
  const changed = (): Error => outOfSchema(`The property ${quote(property.name)} changed`);
  const absent = (): unknown => (property.container === 'one' ? changed() : property.many ? NO_VALUES : null);
  if (!stored) return absent;
  if (isWidenedDate(stored, property)) {
    return function () {
      const day = this.__doc.values[stored.slot];
      return day === null ? absent() : property.datatype.parse(day, this.__scope.view.schema.zone);
    };
  }
  if (stored.dimensions !== property.dimensions || stored.datatype.family !== property.datatype.family)
    return changed;
  const { slot } = stored;
  const convert = outputConverter(property);
  const lost =
    property.enum && stored.enum?.values.every((value) => property.enum!.values.includes(value)) !== true;
  if (!convert && !lost) {
    return function () {
      return this.__doc.values[slot] ?? absent();
    };
  }
  const each = (held: Slot): unknown => {
    if (typeof held === 'object') return held && held.map(each);
    return convert ? convert(held) : property.enum!.values.includes(String(held)) ? held : changed();
  };
  return function () {
    const held = this.__doc.values[slot];
    return held === null ? absent() : each(held);
  };
}

/** An import does this by itself when a date gains a time, so the past must stay readable. */
const isWidenedDate = (was: Property, is: Property): boolean =>
  was.datatype.family === 'date' && is.datatype.family === 'dateTime' && !was.many && !is.many;
