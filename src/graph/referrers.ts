import { type ClassType, isA, type Property } from '../model/types.js';
import { exactly, union } from '../values/range.js';
import { textKey } from '../values/text-key.js';
import type { Catalog } from './catalog.js';
import type { Doc } from './document.js';
import { orderKeys } from './entries.js';
import type { Layout } from './layout.js';
import type { Snapshot } from './snapshot.js';
import { mapBatches, type Stream } from './streams.js';
import { scanByValue } from './value-scan.js';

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
  return mapBatches(scanByValue(snapshot, slice, { wanted }), async (refs) =>
    (await snapshot.load(refs)).filter(({ values }) =>
      orderKeys(property, values[property.slot]).some((key) => keys.has(key)),
    ),
  );
}
