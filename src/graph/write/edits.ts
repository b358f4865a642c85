import type { Doc } from '../format/document.js';
import type { Removals } from '../runs/removals.js';
import { fold } from '../tables/checkpoint.js';
import { recordCommit } from '../tables/log.js';
import type { RecentRows } from '../tables/recent-rows.js';
import type { RunWriter } from '../tables/run-writer.js';
import type { Tables } from '../tables/tables.js';

/** A document as it was and as it is to be. Undefined means that it does not exist. */
export type Replacement = readonly [old: Doc | undefined, next: Doc | undefined];

/**
 * What one commit does to the tables. It appends to them in place, which no reader of an earlier commit can see, and
 * takes that back if the commit is not made.
 */
export class Edits {
  /** How many documents it has changed since it last folded, and roughly how many bytes their new versions have. */
  changes = 0;
  bytes = 0;
  /** Whether it has changed anything at all. */
  isDirty = false;
  /** Whether it has written runs of its own, so that the commit must be a checkpoint. */
  hasFolded = false;
  private readonly codes = new Set<string>();
  private readonly appendedTo = new Set<RecentRows>();
  private readonly removedFrom = new Set<Removals>();

  constructor(
    public tables: Tables,
    readonly commit: number,
    readonly writer: RunWriter,
  ) {}

  /** Whether it is too large for one record of the log. */
  get isLarge(): boolean {
    const { recordChanges, recordBytes } = this.tables.sizes;
    return this.changes > recordChanges || this.bytes > recordBytes;
  }

  /** Whether the rows in memory are as many as one run may have. */
  isFull(mostBytes = this.tables.sizes.runBytes): boolean {
    let bytes = 0;
    for (const { buffer } of this.appendedTo) {
      if (buffer.length >= this.tables.sizes.runRows) return true;
      bytes += buffer.bytes;
    }
    return bytes >= mostBytes;
  }

  /** The old versions must have been read since the last fold. No document may come twice. */
  replace(replacements: readonly Replacement[]): void {
    const { commit } = this;
    let last: { layout: Doc['layout']; recent: RecentRows } | undefined;
    for (const [old, doc] of replacements) {
      if (old) this.remove(old);
      if (!doc) continue;
      if (last?.layout !== doc.layout) last = { layout: doc.layout, recent: this.recentOf(doc) };
      const row = last.recent.add(doc.id, doc, doc.stored, commit);
      this.bytes += last.recent.buffer.sizes[row];
    }
    this.changes += replacements.length;
    this.isDirty ||= replacements.length > 0;
  }

  remove(old: Doc): void {
    const { removals } = old.run ?? this.recentOf(old);
    removals.add(old.row, this.commit);
    this.removedFrom.add(removals);
    this.codes.add(old.layout.code);
  }

  /** Writes every recent row as runs, those of earlier commits too. */
  async fold(): Promise<void> {
    const folded = await fold(this.tables, this.writer);
    this.releaseRecent();
    [this.tables, this.hasFolded, this.changes, this.bytes] = [folded, true, 0, 0];
  }

  /** The commit's record for the log. It must not have folded. */
  record(): string {
    return recordCommit(this.tables, this.codes, this.commit);
  }

  rollBack(): void {
    this.releaseRecent();
    for (const removals of this.removedFrom) removals.rollBack(this.commit);
  }

  private recentOf({ layout }: Doc): RecentRows {
    const recent = this.tables.recentOf(layout);
    this.appendedTo.add(recent);
    this.codes.add(layout.code);
    return recent;
  }

  /** Takes this commit's rows out of the recent ones, which readers of earlier commits may go on using. */
  private releaseRecent(): void {
    for (const table of this.appendedTo.size > 0 ? this.tables.byCode.values() : []) {
      const { recent } = table;
      if (!recent || !this.appendedTo.has(recent)) continue;
      if (recent.countAt(this.commit - 1) === 0) table.recent = undefined;
      else recent.rollBack(this.commit);
      this.removedFrom.delete(recent.removals);
    }
    this.appendedTo.clear();
  }
}
