import { type ClassType, isA, type Property } from '../../model/types.js';
import { exactly, union } from '../../order-keys/range.js';
import { textKey } from '../../order-keys/text-key.js';
import type { Catalog } from '../format/catalog.js';
import type { Doc } from '../format/document.js';
import type { Layout } from '../format/layout.js';
import { orderKeys } from '../format/value-keys.js';
import type { Snapshot } from '../read/snapshot.js';
import { mapBatches, type Stream } from '../read/streams.js';
import { scanSlice } from '../slices/slice.js';

/** One concrete class's link. */
export interface Link {
  readonly layout: Layout;
  readonly property: Property;
}

/** Every link that may point to a document of one of these classes. */
export function linksTo(catalog: Catalog, ...types: ClassType[]): Link[] {
  return catalog.layouts.flatMap((layout) =>
    [...layout.type.properties.values()]
      .filter(({ target }) => target && !target.subdocument && types.some((type) => isA(type, target)))
      .map((property) => ({ layout, property })),
  );
}

/** The documents that point to one of the ids through a link. One that points to several comes several times. */
export function referrers(
  snapshot: Snapshot,
  { layout, property }: Link,
  ids: readonly string[],
  wanted?: number,
): Stream<Doc> {
  const keys = new Set(ids.map(textKey));
  const slice = { layouts: [layout], property: property.name, ranges: union([...keys].map(exactly)) };
  return mapBatches(snapshot.loadAll(scanSlice(snapshot, slice, { wanted })), (docs) =>
    docs.filter(({ values }) => orderKeys(property, values[property.slot]).some((key) => keys.has(key))),
  );
}
