import { startingWith } from '../../order-keys/range.js';
import { chunks } from '../../storage/chunks.js';
import type { Catalog } from '../format/catalog.js';
import { CATALOGS, stampOf } from '../format/keys.js';
import type { Layout } from '../format/layout.js';
import type { Snapshot } from '../read/snapshot.js';

/** A catalog, and the commits at which it was in force. */
interface Era {
  readonly catalog: Catalog;
  readonly from: number;
  to: number;
}

/** Every schema that a store has had. */
export class Eras {
  /** By class code. Of layouts that share a code, it has the latest, which can read all of their documents. */
  readonly layouts: ReadonlyMap<string, Layout>;

  private constructor(private readonly eras: readonly Era[]) {
    this.layouts = new Map(eras.flatMap(({ catalog }) => catalog.layouts.map((each) => [each.code, each])));
  }

  static async of({ versioned, catalog, context }: Snapshot): Promise<Eras> {
    const eras: Era[] = [];
    for await (const { rows } of chunks(versioned.reader, startingWith(CATALOGS), { wanted: 16 })) {
      for (let i = 0; i < rows.length; i += 2) {
        const from = stampOf(rows[i], CATALOGS.length);
        if (from > context.state.catalog) break;
        if (eras.length > 0) eras[eras.length - 1].to = from;
        const isLatest = from === context.state.catalog;
        eras.push({ from, to: Infinity, catalog: isLatest ? catalog : await context.catalogAt(from) });
      }
    }
    return new Eras(eras);
  }

  /** The commits that changed the schema, in order. The one that set the first schema is not among them. */
  get changes(): number[] {
    return this.eras.slice(1).map(({ from }) => from);
  }

  /** Those in force at any commit from the first up to, but not at, the second. */
  catalogs(from = 0, to = Infinity): Catalog[] {
    return this.eras.filter((era) => era.from < to && from < era.to).map(({ catalog }) => catalog);
  }
}
