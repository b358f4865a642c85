import type { Doc } from '../../graph/format/document.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import type { Stream } from '../../graph/read/streams.js';
import { scanSlice } from '../../graph/slices/slice.js';
import type { ClassType } from '../../model/types.js';

/** The documents of these concrete classes, a class at a time, with no empty batch. */
export async function* documentsOf(snapshot: Snapshot, types: readonly ClassType[]): Stream<Doc> {
  for (const type of types) {
    // Its subclasses have turns of their own.
    const layouts = snapshot.catalog.layoutsOf(type).filter((layout) => layout.type.name === type.name);
    for await (const docs of snapshot.loadAll(scanSlice(snapshot, { layouts })))
      if (docs.length > 0) yield docs;
  }
}
