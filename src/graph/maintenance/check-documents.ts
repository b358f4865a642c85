import { quote } from '../../errors.js';
import { subdocumentIds } from '../../model/document-json.js';
import { ownerOf } from '../../model/ids.js';
import { entityOf } from '../../model/periods.js';
import { isA, valuesIn } from '../../model/types.js';
import { textKey } from '../../order-keys/text-key.js';
import { formatEndpoint, type Span } from '../../time/span.js';
import type { Catalog } from '../format/catalog.js';
import { comparePositions, type Doc } from '../format/document.js';
import type { Layout } from '../format/layout.js';
import { NOTES } from '../format/notes.js';
import type { Eras } from '../history/eras.js';
import { everPeriodsOf } from '../read/periods.js';
import { findRows, readRows } from '../read/rows.js';
import type { Snapshot } from '../read/snapshot.js';
import { isReadable, type Version, versionsIn } from '../read/versions.js';
import type { Bounds } from '../runs/header.js';
import type { Run } from '../runs/run.js';
import { commitColumns } from '../runs/segment.js';
import type { Findings } from './findings.js';
import { isSameSpan, spansNow } from './place-again.js';

/** The commits at which one version exists, and its class code. */
interface Lifetime {
  readonly code: string;
  readonly added: number;
  readonly removed: number;
}

const MOST_TARGETS = 200_000;

const describe = ({ start, end }: Span): string => `${formatEndpoint(start)}/${formatEndpoint(end)}`;
const within = <T>([first, last]: Bounds<T>, value: T): boolean => first <= value && value <= last;

/**
 * Checks every version of every document. One that exists at the verified commit is checked as of that commit, and any
 * other as of the first commit that has it.
 */
export class DocumentCheck {
  /** How many documents there are at the verified commit. */
  count = 0;
  private readonly targets = new Map<string, Lifetime[]>();
  private readonly catalogs = new Map<number, Catalog>();
  private readonly runs: readonly (readonly [Layout, Run])[];

  constructor(
    /** The latest commit. */
    private readonly head: Snapshot,
    private readonly commit: number,
    private readonly eras: Eras,
    private readonly findings: Findings,
  ) {
    this.runs = eras.layouts.flatMap((layout) =>
      head.everyRunOf(layout.code).map((run) => [layout, run] as const),
    );
  }

  async check(layout: Layout, run: Run, report: (fault: string) => void): Promise<void> {
    const { head } = this;
    let previous: Doc | undefined;
    for await (const all of versionsIn(head, layout, run)) {
      for (const version of all) {
        const fault = faultOfRow(run, version, previous);
        if (fault) report(`${quote(version.doc.id)} ${fault}`);
        previous = version.doc;
      }
      const versions = all.filter(
        (version) => isReadable(version, head.oldest) && version.doc.commit <= head.commit,
      );
      if (layout === NOTES) continue;
      this.count += versions.filter((version) => this.checkedAt(version) === this.commit).length;
      await this.checkIds(versions);
      await this.checkLinks(layout, versions);
      await this.checkSpans(versions.map(({ doc }) => doc));
      for (const version of layout.type.subdocument ? versions : []) await this.checkOwner(version);
    }
  }

  private checkedAt({ doc, removed }: Version): number {
    return doc.commit <= this.commit && this.commit < removed
      ? this.commit
      : Math.max(doc.commit, this.head.oldest);
  }

  /** Each version is found by its id, and no other version has that id at the same time. */
  private async checkIds(versions: readonly Version[]): Promise<void> {
    const ids = [...new Set(versions.map(({ doc }) => doc.id))];
    for (const [i, lifetimes] of (await this.lifetimesOf(ids)).entries()) {
      if (lifetimes.length === 0) this.findings.add(`${quote(ids[i])} cannot be found by its id.`);
      if (lifetimes.length < 2) continue;
      lifetimes.sort((a, b) => a.added - b.added);
      const second = lifetimes.find(({ added }, n) => n > 0 && added < lifetimes[n - 1].removed);
      if (second) this.findings.add(`${quote(ids[i])} has two versions at commit ${second.added}.`);
    }
  }

  private async checkLinks(whole: Layout, versions: readonly Version[]): Promise<void> {
    const links = whole.stored.filter(({ target }) => target);
    if (links.length === 0) return;
    const { targets } = this;
    if (targets.size > MOST_TARGETS) targets.clear();
    const unknown = new Set<string>();
    for (const { doc } of versions)
      for (const { slot } of links)
        for (const id of valuesIn(doc.stored[slot]) as string[]) if (!targets.has(id)) unknown.add(id);
    const ids = [...unknown];
    for (const [i, lifetimes] of (await this.lifetimesOf(ids)).entries()) targets.set(ids[i], lifetimes);
    const periods = await everPeriodsOf(this.head, this.eras.layouts, ids);
    for (const [i, lifetimes] of (await this.lifetimesOf(periods)).entries())
      targets.get(entityOf(periods[i]))?.push(...lifetimes);
    for (const version of versions) {
      const [{ doc }, commit] = [version, this.checkedAt(version)];
      const catalog = this.catalogs.get(commit) ?? (await this.catalogAt(commit));
      const layout = catalog.withCode(whole.code);
      if (!layout) this.findings.add(`${quote(doc.id)} is of no class that commit ${commit} has.`);
      for (const { name, target, slot } of layout?.stored ?? []) {
        const held = target && links.find((link) => whole.columnOf(link.slot) === layout!.columnOf(slot));
        for (const id of held ? (valuesIn(doc.stored[held.slot]) as string[]) : []) {
          const found = targets.get(id)!.find(({ added, removed }) => added <= commit && commit < removed);
          const type = found && catalog.withCode(found.code)?.type;
          if (type && isA(type, target!)) continue;
          this.findings.add(
            `At commit ${commit}, the ${name} of ${quote(doc.id)} is ${quote(id)}, but there is no such ${target!.name}.`,
          );
        }
      }
    }
  }

  private async checkSpans(docs: readonly Doc[]): Promise<void> {
    for (const [i, span] of (await spansNow(this.head, this.eras, docs)).entries())
      if (!isSameSpan(span, docs[i]))
        this.findings.add(
          `${quote(docs[i].id)} is not placed at ${describe(span)}, where its values put it.`,
        );
  }

  private async checkOwner(version: Version): Promise<void> {
    const { id } = version.doc;
    const owner = await (await this.head.at(this.checkedAt(version))).document(ownerOf(id));
    if (!owner || !subdocumentIds(owner).includes(id))
      this.findings.add(`The subdocument ${quote(id)} has no owner.`);
  }

  private async catalogAt(commit: number): Promise<Catalog> {
    const { catalog } = await this.head.at(commit);
    if (this.catalogs.size > MOST_TARGETS) this.catalogs.clear();
    this.catalogs.set(commit, catalog);
    return catalog;
  }

  private async lifetimesOf(ids: readonly string[]): Promise<Lifetime[][]> {
    const { head } = this;
    const keys = ids.map(textKey);
    const found = ids.map((): Lifetime[] => []);
    for (const [layout, run] of ids.length > 0 ? this.runs : []) {
      const { rows, owners } = await findRows(head, run, keys);
      await readRows(head, { layout, run, rows, columns: commitColumns(run) }, (segment, row, i) => {
        const [added, removed] = [segment.addedAt(row), segment.removedAt(row)];
        if (Math.max(added, head.oldest) < removed && !run.erased.has(rows[i]))
          found[owners[i]].push({ code: layout.code, added, removed });
      });
    }
    return found;
  }
}

/** A scan relies on the order of a run's rows, and on what the header says of each block. */
function faultOfRow(run: Run, { doc, removed }: Version, previous: Doc | undefined): string | undefined {
  const { header } = run;
  const block = run.blockOf(doc.row);
  if (previous && comparePositions(previous, doc) > 0) return 'is out of order';
  if (removed < doc.commit) return 'was removed before it was added';
  const isDescribed =
    (doc.row > block.first || doc.position === block.position) &&
    within(block.starts, doc.start) &&
    within(block.ends, doc.end) &&
    [block, header].every(
      (bounds) => within(bounds.added, doc.commit) && (!bounds.removed || within(bounds.removed, removed)),
    );
  return isDescribed ? undefined : 'is outside the bounds of its block';
}
