import { MeanwhileError } from '../../errors.js';
import { hasRules } from '../../model/access/rules.js';
import { parseSchema } from '../../model/parse-schema.js';
import { placingProperties } from '../../model/place.js';
import { type NameChange, namesAdded, type Rename, withRenames } from '../../model/renames.js';
import type { Schema } from '../../model/schema.js';
import type { ClassType, Property } from '../../model/types.js';
import { toDigits } from '../../order-keys/digits.js';
import { type Attributes, attributesAfter } from './attributes.js';
import { CLASS_WIDTH } from './keys.js';
import { Layout, spanSlotsOf } from './layout.js';

/** A concrete class's code and, unless they are those of a new class, its attributes. */
type Stored = readonly [className: string, code: string, attributes?: Attributes];

const storedOf = ({ type, code, attributes, places }: Layout): Stored => [
  type.name,
  code,
  { attributes, places },
];

/** A change of schema. */
export interface Evolution {
  readonly schema: Schema;
  readonly renames: readonly Rename[];
  readonly commit: number;
}

/** A schema, and the layout of each of its concrete classes. */
export class Catalog {
  static readonly EMPTY = new Catalog(parseSchema([]), [], 0, []);

  readonly layouts: readonly Layout[];
  /** The catalog as it was in force, if this one only reads its documents under later names. */
  readonly original: Catalog;
  private readonly byCode: Map<string, Layout>;
  private readonly byName: Map<string, Layout>;
  private lastNamed: Catalog | undefined;

  private constructor(
    readonly schema: Schema,
    private readonly codes: readonly Stored[],
    /** How many codes the store has ever given out. None is used twice. */
    private readonly issued: number,
    /** The steps in which changes of schema have so far renamed properties, or added classes and properties. */
    private readonly renames: readonly (readonly NameChange[])[],
    original?: Catalog,
  ) {
    this.original = original ?? this;
    this.layouts = codes.map(
      ([name, code, attributes]) => new Layout(schema.classes.get(name)!, code, attributes),
    );
    this.byCode = new Map(this.layouts.map((layout) => [layout.code, layout]));
    this.byName = new Map(this.layouts.map((layout) => [layout.type.name, layout]));
  }

  static decode(text: string): Catalog {
    const { schema, codes, issued, renames } = JSON.parse(text) as {
      schema: unknown;
      codes: Stored[];
      issued: number;
      renames?: NameChange[][];
    };
    return new Catalog(parseSchema(schema), codes, issued, renames ?? []);
  }

  encode(): string {
    const { schema, issued, renames } = this;
    const codes = this.layouts.map(storedOf);
    return JSON.stringify({ schema: schema.json, codes, issued, ...(renames.length > 0 && { renames }) });
  }

  /** The catalog for another schema. A class whose stored documents need not be written again keeps its code. */
  evolve({ schema, renames, commit }: Evolution): Catalog {
    const before = this.renamed([renames]);
    const attributesOf = (old: Layout, type: ClassType): Attributes | undefined => {
      if (placing(old.type, this.schema) !== placing(type, schema)) return undefined;
      const { type: was } = this.layoutOf(type);
      const isUnaffected = (property: Property): boolean => {
        const { name } = [...old.type.properties.values()].find(({ slot }) => slot === property.slot) ?? {};
        if (name === undefined || !type.properties.has(name)) return isEasilyDropped(was, property);
        // The ids of subdocuments have the name of their property in them.
        return name === property.name || !property.target?.subdocument;
      };
      return [...was.properties.values()].every(isUnaffected)
        ? attributesAfter(old, old.type, type, commit)
        : undefined;
    };
    let { issued } = this;
    const codes = [...schema.classes.values()]
      .filter((type) => !type.abstract)
      .map((type): Stored => {
        const old = before.byName.get(type.name);
        const attributes = old && attributesOf(old, type);
        return attributes ? [type.name, old.code, attributes] : [type.name, toDigits(issued++, CLASS_WIDTH)];
      });
    if (issued > 64 ** CLASS_WIDTH) {
      throw new MeanwhileError('LIMIT_EXCEEDED', 'A store holds 262,144 versions of classes at most.');
    }
    // What was dropped is still there to be read at earlier commits.
    const kept = renames.filter(([, , to]) => to !== undefined);
    // With the same schema, a drop only clears values. Under access rules they may be secrets, so it does more.
    const onlyClears = !hasRules(schema) && JSON.stringify(schema.json) === JSON.stringify(this.schema.json);
    const added = onlyClears || this === Catalog.EMPTY ? [] : namesAdded(before.schema, schema);
    const steps = [kept, added].filter(({ length }) => length > 0);
    return new Catalog(schema, codes, issued, [...this.renames, ...steps]);
  }

  /** Reads this catalog's documents as some steps of renaming would leave them. */
  renamed(steps: readonly (readonly NameChange[])[]): Catalog {
    if (steps.every(({ length }) => length === 0)) return this;
    const schema = withRenames(this.schema, steps);
    const [oldNames, newNames] = [[...this.schema.classes.keys()], [...schema.classes.keys()]];
    const nameOf = new Map(oldNames.map((name, i) => [name, newNames[i]]));
    const codes = this.layouts.map(storedOf).map(([name, ...rest]): Stored => [nameOf.get(name)!, ...rest]);
    return new Catalog(schema, codes, this.issued, [...this.renames, ...steps], this);
  }

  /** Reads this catalog's documents under the names that their properties have in another, if that is a later one. */
  namedAs({ renames }: Catalog): Catalog {
    const { original } = this;
    if (renames.length === this.renames.length) return this;
    if (renames.length <= original.renames.length) return original;
    if (original.lastNamed?.renames.length !== renames.length)
      original.lastNamed = original.renamed(renames.slice(original.renames.length));
    return original.lastNamed;
  }

  withCode(code: string): Layout | undefined {
    return this.byCode.get(code);
  }

  /** The layout of a concrete class. */
  layoutOf(type: ClassType): Layout {
    return this.byName.get(type.name)!;
  }

  /** The layouts that hold a class's documents. The class may come from another version of the schema. */
  layoutsOf(type: ClassType): Layout[] {
    return this.schema.classes.get(type.name)?.concrete.map((each) => this.layoutOf(each)) ?? [];
  }
}

/** Text that is the same exactly when a class's documents are placed, and their spans stored, the same way. */
function placing(type: ClassType, schema: Schema): string | undefined {
  const names = (_key: string, value: unknown): unknown =>
    typeof value === 'object' && value !== null && 'slot' in value ? (value as Property).name : value;
  const sides = spanSlotsOf(type).map(({ side }) => side);
  return type.placement && JSON.stringify([type.placement, sides, schema.zone.name], names);
}

/** Whether every document is still valid, with the same id and the same span, once a property is no longer read. */
function isEasilyDropped(type: ClassType, property: Property): boolean {
  const { subdocument, key, oneOf } = type;
  return !(
    subdocument ||
    property.target?.subdocument ||
    key.kind === 'ValueHash' ||
    ('fields' in key && key.fields.includes(property)) ||
    oneOf.some((group) => group.includes(property.name)) ||
    placingProperties(type).includes(property)
  );
}
