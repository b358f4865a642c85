import { MeanwhileError } from '../../errors.js';
import { under } from '../../order-keys/range.js';
import { chunks } from '../../storage/chunks.js';
import { parseInstant } from '../../time/iso.js';
import { COMMITS, stamp, stampOf } from '../format/keys.js';
import { NOTES } from '../format/notes.js';
import type { Commit } from '../history/commits.js';
import { Eras } from '../history/eras.js';
import { DocumentCache } from '../read/document-cache.js';
import { Snapshot } from '../read/snapshot.js';
import { HeadTracker } from '../tables/head-tracker.js';
import { DocumentCheck } from './check-documents.js';
import { checkIndexes } from './check-indexes.js';
import { Findings } from './findings.js';

export interface Verification {
  readonly commit: number;
  /** How many there are at that commit. Subdocuments count too. */
  readonly documents: number;
  /** Those of every version. */
  readonly indexEntries: number;
  /** The store is sound if this is 0. */
  readonly problemCount: number;
  /** The first hundred. */
  readonly problems: readonly string[];
}

/** Checks all that a store holds, its history included. It reads the store and never the cache, in bounded memory. */
export async function verify(snapshot: Snapshot): Promise<Verification> {
  const { commit, context } = snapshot;
  const findings = new Findings();
  const heads = new HeadTracker(context.store.reader, context.origin.sizes, () => undefined);
  const release = context.store.hold();
  let counts = { documents: 0, indexEntries: 0 };
  try {
    await heads.refresh();
    const { state, catalog, tables } = heads.current;
    const catalogFrom = (from: number): Promise<typeof catalog> => heads.catalogFrom(from);
    const fresh = {
      ...context,
      state,
      origin: tables,
      tables: () => tables,
      cache: new DocumentCache(),
      catalogFrom,
    };
    const head = new Snapshot(state.commit, catalog, fresh);
    counts = await checkRuns(head, commit, findings);
    await checkCommits(head, findings);
  } catch (error) {
    findings.add(describeDamage(error));
  } finally {
    release();
    for (const { parts } of heads.current.tables.runs) parts.release();
  }
  if (findings.count > 0) await snapshot.checkNotErased();
  return { commit, ...counts, problemCount: findings.count, problems: findings.problems };
}

/** Damaged bytes can fail to decode in any way. A failure of the storage itself is not a finding. */
function describeDamage(error: unknown): string {
  if (error instanceof MeanwhileError && error.code !== 'STORE_CORRUPT') throw error;
  return (error as Error).message.replace(/ (Run verify, and r|R)estore a backup\.$/, '');
}

async function checkRuns(
  head: Snapshot,
  commit: number,
  findings: Findings,
): Promise<{ documents: number; indexEntries: number }> {
  const eras = await Eras.of(head);
  const documents = new DocumentCheck(head, commit, eras, findings);
  let indexEntries = 0;
  for (const layout of [...eras.layouts, NOTES]) {
    for (const run of head.everyRunOf(layout.code)) {
      const subject = `${run.isPast ? 'A run of past versions' : 'A run'} of ${layout.type.name}`;
      const report = (fault: string): void => findings.add(`${subject} is wrong: ${fault}.`);
      const unreadable = (error: unknown): number => (
        findings.add(`${subject} cannot be read. ${describeDamage(error)}`),
        0
      );
      await documents.check(layout, run, report).catch(unreadable);
      indexEntries += await checkIndexes(head, layout, run, report).catch(unreadable);
    }
  }
  return { documents: documents.count, indexEntries };
}

/** Commits are numbered with no gaps, and each is later than the one before. */
async function checkCommits({ context, meter, commit }: Snapshot, findings: Findings): Promise<void> {
  let [expected, previous] = [1, ''];
  for await (const rows of chunks(
    meter.watch(context.store.reader),
    under(COMMITS, { low: '', high: stamp(commit + 1) }),
  )) {
    for (let i = 0; i < rows.length; i += 2) {
      const number = stampOf(rows[i], COMMITS.length);
      while (expected++ < number) findings.add(`Commit ${expected - 1} is missing.`);
      try {
        const time = parseInstant((JSON.parse(rows[i + 1]) as Commit).time);
        if (time <= previous) findings.add(`Commit ${number} is no later than the one before it.`);
        previous = time;
      } catch {
        findings.add(`Commit ${number} cannot be read.`);
      }
    }
  }
  while (expected <= commit) findings.add(`Commit ${expected++} is missing.`);
}
