import { MeanwhileError } from '../../errors.js';
import { hasRules } from '../../model/access/rules.js';
import { parseSchema } from '../../model/parse-schema.js';
import { type NameChange, namesAdded, type Rename, withRenames } from '../../model/renames.js';
import type { Schema } from '../../model/schema.js';
import type { ClassType, Property } from '../../model/types.js';
import { toDigits } from '../../order-keys/digits.js';
import { below, under } from '../../order-keys/range.js';
import type { Reader } from '../../storage/port.js';
import type { JsonObject } from '../../values/json.js';
import { releasedSchema } from '../upgrade/released-schema.js';
import { arePlain, type Attribute, attributesAfter } from './attributes.js';
import { CATALOGS, CLASS_WIDTH, stamp } from './keys.js';
import { Layout, spanSlotsOf } from './layout.js';

/** A concrete class's code and, unless they are plain, its attributes. */
type Stored = readonly [className: string, code: string, attributes?: readonly Attribute[]];

/** A change of schema. */
export interface Evolution {
  readonly schema: Schema;
  readonly renames: readonly Rename[];
  readonly commit: number;
  /** Whether a layout has no documents, so that a fresh one costs nothing. */
  isEmpty(layout: Layout): boolean;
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
      schema: JsonObject[];
      codes: Stored[];
      issued: number;
      renames?: NameChange[][];
    };
    return new Catalog(parseSchema(releasedSchema(schema)), codes, issued, renames ?? []);
  }

  encode(): string {
    const { schema, issued, renames } = this;
    const codes = this.layouts.map(({ type, code, attributes, isPlain }) =>
      isPlain ? [type.name, code] : [type.name, code, attributes],
    );
    return JSON.stringify({ schema: schema.json, codes, issued, ...(renames.length > 0 && { renames }) });
  }

  /** The catalog for another schema. A class whose stored documents keep their entries keeps its code. */
  evolve({ schema, renames, commit, isEmpty }: Evolution): Catalog {
    const before = this.renamed([renames]);
    const attributesOf = (old: Layout, type: ClassType): Attribute[] | undefined => {
      // The ids of subdocuments have the name of their property in them.
      const { properties } = this.layoutOf(type).type;
      const movesIds = renames.some(
        ([name, from]) => name === type.name && properties.get(from)?.target?.subdocument,
      );
      if (movesIds || placing(old.type, this.schema) !== placing(type, schema)) return undefined;
      const attributes = attributesAfter(old.attributes, old.type, type, commit);
      return attributes && isEmpty(old) && !arePlain(attributes) ? undefined : attributes;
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
    const codes = this.layouts.map(({ type, code, attributes }): Stored => [
      nameOf.get(type.name)!,
      code,
      attributes,
    ]);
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

/** The key and the text of the catalog that was in force at a commit, unless there was none. */
export async function findCatalog(reader: Reader, commit: number): Promise<readonly string[]> {
  return (await reader.scan(under(CATALOGS, below(stamp(commit + 1))), 1, true)).rows;
}
