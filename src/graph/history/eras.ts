import type { Catalog } from '../format/catalog.js';
import { Layout } from '../format/layout.js';
import { NOTES } from '../format/notes.js';
import type { Snapshot } from '../read/snapshot.js';

/** A catalog, and the commits at which it was in force. */
export interface Era {
  readonly catalog: Catalog;
  readonly from: number;
  readonly to: number;
}

/** The schemas that a store has had. */
export class Eras {
  private readonly whole = new Map<string, Layout | undefined>([[NOTES.code, NOTES]]);

  constructor(
    private readonly eras: readonly Era[],
    /** The properties that only commits before this one have are left out of whole layouts. */
    private readonly oldest = 0,
  ) {}

  static async of({ context }: Snapshot, oldest = 0): Promise<Eras> {
    const { catalogs } = context.state;
    const eras = catalogs.map(async (from, i) => {
      return { from, to: catalogs[i + 1] ?? Infinity, catalog: await context.catalogFrom(from) };
    });
    return new Eras(await Promise.all(eras), oldest);
  }

  /** The commits that changed the schema, in order. The one that set the first schema is not among them. */
  get changes(): number[] {
    return this.eras.slice(1).map(({ from }) => from);
  }

  /** Those in force at any commit from the first up to, but not at, the second. */
  catalogs(from = 0, to = Infinity): Catalog[] {
    return this.eras.filter((era) => era.from < to && from < era.to).map(({ catalog }) => catalog);
  }

  /** The whole layout of each class code. */
  get layouts(): Layout[] {
    const codes = new Set(this.catalogs().flatMap(({ layouts }) => layouts.map(({ code }) => code)));
    return [...codes].map((code) => this.wholeLayout(code)!);
  }

  /** The latest layout with a code, and with the properties that were dropped from it. It reads all that is stored. */
  wholeLayout(code: string): Layout | undefined {
    if (!this.whole.has(code)) {
      const versions = (catalogs: Catalog[]): Layout[] =>
        catalogs.flatMap((each) => each.withCode(code) ?? []);
      const latest = versions(this.catalogs()).at(-1);
      this.whole.set(code, latest && withDropped(latest, versions(this.catalogs(this.oldest)).reverse()));
    }
    return this.whole.get(code);
  }
}

function withDropped(latest: Layout, earlier: readonly Layout[]): Layout {
  const attributes = [...latest.attributes];
  const properties = new Map(latest.type.properties);
  for (const layout of earlier) {
    for (const property of layout.type.properties.values()) {
      const attribute = layout.attributes[property.slot];
      if (attributes.some(({ place }) => place === attribute.place)) continue;
      // A later property may have the same name, so this one is kept under a key that no name can be.
      properties.set(`\0${attribute.place}`, { ...property, slot: attributes.push(attribute) - 1 });
    }
  }
  if (attributes.length === latest.attributes.length) return latest;
  return new Layout({ ...latest.type, properties }, latest.code, { attributes, places: latest.places });
}
