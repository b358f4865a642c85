/**
 * The rule for names: a short list is reserved, and every other built-in name yields to the user's. The user's names are
 * those of classes, enums and properties, and those derived from them, such as `TermWhere` and `createTerm`. Whichever
 * name yields gets a trailing underscore.
 */
import pluralize from 'pluralize';
import { localName } from '../../model/context.js';
import type { BackLink, Schema } from '../../model/schema.js';
import type { ClassType, EnumType } from '../../model/types.js';
import { isJsonObject } from '../../values/json.js';
import { legal, Namespace } from './namespace.js';

const words = (text: string): string[] => text.trim().split(/\s+/);

const SCALARS = words(
  'ID String Int Float Boolean Date DateTime Time Duration DateTimeInterval BigInt Decimal JSON LangString',
);

/** Do not add to these lists: that would rename users' types and fields. Get a new name from `Names.builtIn`. */
const RESERVED_TYPES = [
  ...SCALARS.flatMap((scalar) => [scalar, `${scalar}Filter`, `${scalar}ListFilter`]),
  ...words(`
    Query Mutation Subscription Node NodeConnection NodeEdge PageInfo OrderDirection LangStringInput
    AllenRelation TimeSpan TimeSpanInput TimeSpanFilter EndpointFilter Timeline
    AsOf ChangeKind StoreCommit StoreCommitConnection StoreCommitEdge StoreInfo WoqlResult
    RdfValue RdfValueInput RdfTriple RdfTripleConnection RdfTripleEdge`),
];
const RESERVED_ROOT_FIELDS = words('node span commits tripleSlice quads path woql storeInfo');
const RESERVED_ENUM_VALUES = words('true false null');
const RESERVED_FIELDS = [...words('id when history and or not'), ...RESERVED_ENUM_VALUES];

/** The types with these suffixes count as the user's own. A type with any other suffix is a built-in name, and yields. */
const SUFFIXES = words(`
  Interface Connection Edge Where Filter ListFilter OrderBy Input Patch Choice
  Change ChangeInterface ChangeConnection ChangeConnectionInterface
  Aggregate Sums Averages Extremes Field Group GroupKey Bucket`);
export const VERBS = ['create', 'upsert', 'update', 'delete'] as const;

export type Verb = (typeof VERBS)[number];

/** Where a name must be unique. A class stands for its documents' fields, and `document` for those of every class. */
export type Place = 'type' | 'query' | 'mutation' | 'subscription' | 'document' | ClassType;

/** `HTTPRequest` becomes `httpRequest`. */
const lowerCamel = (name: string): string =>
  name.replace(/^[A-Z](?:[A-Z]+(?![a-z]))?/, (start) => start.toLowerCase());
export const upperFirst = (name: string): string => name[0].toUpperCase() + name.slice(1);

/** A class, and all the classes that inheritance connects it to in either direction. */
export function familyOf({ classes }: Schema, type: ClassType): ClassType[] {
  const family = new Set([type]);
  for (const member of family)
    for (const other of classes.values())
      if (member.ancestors.includes(other) || other.ancestors.includes(member)) family.add(other);
  return [...family];
}

/** The GraphQL names of a document schema's parts. */
export class Names {
  private readonly types: Namespace;
  private readonly roots = new Namespace(RESERVED_ROOT_FIELDS);
  private readonly mutations = new Namespace([]);
  /** Classes that are related by inheritance share one, so that a field has one name in all of them. */
  private readonly fields = new Map<string, Namespace>();
  private readonly builtIns: Record<Extract<Place, string>, Namespace>;
  private readonly builtInFields = new Map<Namespace, Namespace>();

  constructor(schema: Schema) {
    this.types = new Namespace(RESERVED_TYPES, [...schema.classes.keys(), ...schema.enums.keys()]);
    const classes = [...schema.classes.keys()].sort().map((name) => schema.classes.get(name)!);
    for (const type of classes) this.one(type);
    for (const type of classes) this.many(type);
    for (const type of classes) {
      if (this.fields.has(type.name)) continue;
      const family = familyOf(schema, type);
      const fields = new Namespace(
        RESERVED_FIELDS,
        new Set(family.flatMap(({ properties }) => [...properties.keys()])),
      );
      for (const { name } of family) this.fields.set(name, fields);
    }

    const backLinks = classes.flatMap((type) =>
      schema.backLinks(type).map((link) => this.backLinkWish(link)),
    );
    for (const fields of new Set(this.fields.values()))
      this.builtInFields.set(fields, fields.yielding(backLinks));
    const named = [...classes, ...schema.enums.values()].map((type) => this.type(type));
    const properties = classes.flatMap((type) =>
      [...type.properties.keys()].map((name) => this.field(type, name)),
    );
    this.builtIns = {
      type: this.types.yielding(named.flatMap((name) => SUFFIXES.map((suffix) => name + suffix))),
      query: this.roots.yielding(),
      mutation: new Namespace(['woql']).yielding(
        named.flatMap((name) => VERBS.map((verb) => verb + upperFirst(name))),
      ),
      subscription: new Namespace(['commitAdded', ...classes.map((type) => `${this.one(type)}Changes`)]),
      document: new Namespace([...RESERVED_FIELDS, ...properties]).yielding(backLinks),
    };
  }

  /** A built-in name that is not reserved. Calls with the same `owner` get the same name. */
  builtIn(place: Place, wish: string, owner = wish): string {
    const names =
      typeof place === 'string'
        ? this.builtIns[place]
        : this.builtInFields.get(this.fields.get(place.name)!)!;
    return names.claim(owner, wish);
  }

  /** A class's or an enum's type or, with a suffix such as `Where`, one that is derived from it. */
  type({ name }: ClassType | EnumType, suffix = ''): string {
    if (suffix === '') return this.types.get(name);
    const names = SUFFIXES.includes(suffix) ? this.types : this.builtIns.type;
    return names.claim(`${name}\0${suffix}`, this.types.get(name) + suffix);
  }

  /** The root field for one document. */
  one(type: ClassType): string {
    return this.roots.claim(type.name, singular(type));
  }

  /** The root field for a connection. */
  many(type: ClassType): string {
    return this.roots.claim(`${type.name}\0many`, plural(type));
  }

  /** Such as `createTerm`, for the verb `create`. */
  mutation(type: ClassType, verb: Verb): string {
    return this.mutations.claim(`${type.name}\0${verb}`, verb + upperFirst(this.type(type)));
  }

  /** Such as `createTerms`, for the verb `create`. */
  bulkMutation(type: ClassType, verb: Verb): string {
    return this.builtIn('mutation', verb + upperFirst(this.many(type)), `${type.name}\0${verb}`);
  }

  /** Such as `TermsWritten`. */
  bulkResult(type: ClassType): string {
    return this.builtIn('type', `${upperFirst(this.many(type))}Written`, `${type.name}\0Written`);
  }

  field(type: ClassType, property: string): string {
    return this.fields.get(type.name)!.get(property);
  }

  backLink(type: ClassType, link: BackLink): string {
    return this.fields
      .get(type.name)!
      .claim(`${link.source.name}\0${link.property.name}`, this.backLinkWish(link));
  }

  /** Each of an enum's values, by its GraphQL name. */
  enumValues({ values }: EnumType): [name: string, value: string][] {
    const names = new Namespace(RESERVED_ENUM_VALUES, values, legal);
    return values.map((value) => [names.get(value), value]);
  }

  private backLinkWish({ source, property }: BackLink): string {
    return `${plural(source)}By${upperFirst(this.field(source, property.name))}`;
  }
}

const singular = ({ name }: ClassType): string => lowerCamel(legal(localName(name)));

function plural(type: ClassType): string {
  const chosen = isJsonObject(type.metadata.graphql) ? type.metadata.graphql.plural : undefined;
  const one = singular(type);
  // Only the last word changes: `salesPerson` becomes `salesPeople`.
  const many =
    typeof chosen === 'string'
      ? legal(chosen)
      : one.replace(/[A-Z]?[a-z]*$/, (word) => (word.length > 1 ? pluralize(word) : `${word}s`));
  return many === one ? `${one}List` : many;
}
