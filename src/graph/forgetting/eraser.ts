import { subjectClasses } from '../../model/access/subjects.js';
import type { Schema } from '../../model/schema.js';
import type { Batch } from '../../storage/port.js';
import { ERASED_IDS, stamp } from '../format/keys.js';
import { Eras } from '../history/eras.js';
import type { Snapshot } from '../read/snapshot.js';
import { isReadable, type Version } from '../read/versions.js';
import { RowBuffer } from '../runs/row-buffer.js';
import type { Edits, Replacement } from '../write/edits.js';
import { linksAmong } from './links.js';
import { type Life, planErasure, unpruned } from './plan.js';
import { unlink } from './unlink.js';

/** What one request to erase comes to. */
export interface Erasure {
  /** The erased ids, and the bare keys of erased callers. A commit's author is cleared if it is one of these. */
  readonly authors: readonly string[];
  /** How many documents go, without their subdocuments. */
  readonly count: number;
  readonly gone: readonly Version[];
  /** The versions that take the place of some of those, with their links cleared. */
  readonly unlinked: readonly Version[];
  /** What becomes of the current versions. */
  readonly replacements: readonly Replacement[];
}

/**
 * The erasures of one commit. The commit hides the rows at every commit, so no reader and no kill finds an erasure half
 * done. Writing the runs again without those rows takes longer, and is left owed: see `Forgetter`.
 */
export class Eraser {
  /** How many documents have gone, without their subdocuments. Undefined unless the commit was asked to erase. */
  count: number | undefined;
  private readonly authors = new Set<string>();

  constructor(private readonly edits: Edits) {}

  /** The key that says what is left to do. */
  get owed(): Batch {
    return this.count === undefined
      ? []
      : [ERASED_IDS + stamp(this.edits.commit), JSON.stringify([...this.authors])];
  }

  /** It only reads. The tables must have no recent rows. */
  async plan(snapshot: Snapshot, ids: readonly string[], cascade: boolean): Promise<Erasure> {
    const { erased, known } = await planErasure(snapshot, await Eras.of(snapshot), ids, cascade);
    const [gone, unlinked, replacements]: [Version[], Version[], Replacement[]] = [[], [], []];
    for (const { id, versions } of known.values()) {
      for (const version of versions) {
        if (!erased.has(id) && linksAmong(version.doc, erased).length === 0) continue;
        const stays = !erased.has(id) && isReadable(version, snapshot.oldest);
        const successors = stays ? await unlink(snapshot, version, erased) : [];
        gone.push(version);
        unlinked.push(...successors);
        if (version.removed === Infinity) replacements.push([version.doc, successors.at(-1)?.doc]);
      }
    }
    const count = [...erased.values()].filter((life) =>
      unpruned(snapshot, life).some(({ doc }) => !doc.type.subdocument),
    ).length;
    const authors = [...erased.keys(), ...callersKeys(snapshot.schema, [...erased.values()])];
    return { authors, count, gone, unlinked, replacements };
  }

  async apply({ authors, count, gone, unlinked, replacements }: Erasure): Promise<void> {
    const { edits } = this;
    edits.isDirty = true;
    // A table is counted by its removals.
    for (const [current] of replacements) edits.remove(current!);
    for (const author of authors) this.authors.add(author);
    this.count = (this.count ?? 0) + count;
    for (const layout of new Set(gone.map(({ doc }) => doc.layout))) {
      const [buffer, removed] = [new RowBuffer(layout), [] as number[]];
      for (const version of unlinked.filter(({ doc }) => doc.layout === layout)) {
        const { doc } = version;
        removed[buffer.push(doc.id, doc, doc.stored, doc.commit)] = version.removed;
      }
      const added = await edits.writer.writeApart(buffer, Float64Array.from(removed));
      const table = edits.tables.tableOf(layout.code);
      const runs = table.runs.map((run) => {
        const rows = gone.filter(({ doc }) => doc.run === run).map(({ doc }) => doc.row);
        return rows.length > 0 ? run.erasing(rows) : run;
      });
      edits.tables = edits.tables.with(layout.code, table.withRuns([...runs, ...added], edits.commit));
    }
    await edits.writer.flush();
  }
}

/**
 * The bare keys that tokens have as their `sub`. Other classes' keys are left out, since the order 42 has nothing to do
 * with the author 42.
 */
function callersKeys(schema: Schema, lives: readonly Life[]): string[] {
  const names = new Set(subjectClasses(schema).flatMap(({ concrete }) => concrete.map(({ name }) => name)));
  return lives
    .flatMap(({ versions }) => versions)
    .flatMap(({ doc }) => {
      const { name, key } = doc.type;
      const hasBareKey = names.has(name) && 'fields' in key && key.fields.length === 1;
      return hasBareKey ? String(doc.get(key.fields[0].name)) : [];
    });
}
