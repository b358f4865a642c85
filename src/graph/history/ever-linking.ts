import { exactly, union } from '../../order-keys/range.js';
import { textFromKey, textKey } from '../../order-keys/text-key.js';
import type { Ref } from '../format/document.js';
import { ID } from '../format/keys.js';
import { readRows } from '../read/rows.js';
import type { Snapshot } from '../read/snapshot.js';
import { indexOf } from '../runs/run-index.js';
import { inChunks, ranksOf } from '../slices/value-scan.js';
import type { Eras } from './eras.js';

/** The ids of the documents that link to some others in any version. Long ids that begin alike may bring in more. */
export async function everLinking(
  snapshot: Snapshot,
  eras: Eras,
  targets: readonly { readonly id: string; readonly versions: readonly { readonly doc: Ref }[] }[],
): Promise<Set<string>> {
  const classes = new Set(targets.flatMap(({ versions }) => versions.map(({ doc }) => doc.type.name)));
  const ranges = union(targets.map(({ id }) => exactly(textKey(id))));
  const ids = new Set<string>();
  for (const layout of eras.layouts) {
    const columns = eras.catalogs().flatMap((catalog) => {
      const version = catalog.withCode(layout.code);
      const links = version?.stored.filter(({ target }) =>
        target?.concrete.some(({ name }) => classes.has(name)),
      );
      return links?.map(({ slot }) => version!.columnOf(slot)) ?? [];
    });
    for (const column of new Set(columns)) {
      for (const run of snapshot.everyRunOf(layout.code)) {
        const index = await indexOf(snapshot, run, column);
        for (const chunk of inChunks(await ranksOf({ snapshot, layout, run, column }, index, ranges), {})) {
          const rows = (await index.entries(chunk)).rows.filter((row) => !run.erased.has(row));
          await readRows(snapshot, { layout, run, rows, columns: [ID] }, (segment, row) =>
            ids.add(textFromKey(segment.idKeyAt(row))),
          );
        }
      }
    }
  }
  return ids;
}
