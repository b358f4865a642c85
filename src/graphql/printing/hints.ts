import type { Property } from '../../model/types.js';
import type { Scope } from '../execution/scope.js';

/** A document's field that holds its id, or one value that is output just as it is stored. */
export interface StoredField {
  /** Undefined for the id. */
  readonly property?: Property;
  /** For the id: its resolver gives the stored id only where there is no `asOf` and no `valid`. */
  readonly isVersioned?: boolean;
  /** An enum's GraphQL names, each with its stored value. */
  readonly names?: readonly (readonly [name: string, value: string])[];
  /** For a link: what its resolver would give for this id. */
  follow?(scope: Scope, id: string): unknown;
}

declare module 'graphql' {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- a merged declaration repeats the parameters
  interface GraphQLFieldExtensions<_TSource, _TContext, _TArgs> {
    /** Lets the printer copy the field's text from the document, without calling its resolver. */
    stored?: StoredField;
    /** Gives the JSON of what its resolver would, for a field that every row has and that cannot fail. */
    print?(source: _TSource): string;
    /** For a resolver that must not run twice, or that needs its true path. Its queries are left to graphql-js. */
    unprintable?: boolean;
  }
}
