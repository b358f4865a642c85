import { badInput, MeanwhileError, quote, refusal } from '../../errors.js';
import { type Draft, parseDocument } from '../../model/parse-document.js';
import { patchValues } from '../../model/patch.js';
import { placingProperties } from '../../model/place.js';
import type { Schema } from '../../model/schema.js';
import type { ClassType } from '../../model/types.js';
import { DISTANT_FUTURE, DISTANT_PAST } from '../../time/instant.js';
import type { Span } from '../../time/span.js';
import type { JsonObject } from '../../values/json.js';
import type { Doc, Ref } from '../format/document.js';
import { inLoadableBatches } from '../read/rows.js';
import type { Snapshot } from '../read/snapshot.js';
import { joinPeriods } from './join-periods.js';
import { splitDocument } from './portion.js';
import { checkUnlinked } from './split-links.js';
import type { Transaction } from './transaction.js';

/** What to do to some documents: patch them or, with no patch, delete them. With a portion, only that part of each. */
export interface Change {
  readonly patch?: JsonObject;
  readonly portion?: Span;
  /** Set if periods that the portion leaves equal must stay apart, as where the caller may not see them all. */
  readonly keepsApart?: boolean;
}

/** Refuses a change that could suit no document of a class, whether or not any matches. */
export function checkChange(type: ClassType, { patch = {}, portion }: Change): void {
  if (!portion) return;
  if (portion.start === portion.end)
    throw badInput('"portion" has no length. Give a "start" and a later "end", or only one of them.');
  if (portion.start === DISTANT_PAST && portion.end === DISTANT_FUTURE)
    throw badInput(
      '"portion" has neither a "start" nor an "end". Give one, or leave "portion" out to write whole documents.',
    );
  const end = type.concrete.flatMap(placingProperties).find(({ name }) => Object.hasOwn(patch, name));
  if (end)
    throw badInput(`The patch sets ${quote(end.name)}, but with "portion" it may not set the span's ends.`);
}

/**
 * Changes documents that intersect the portion, if there is one. Returns the ids of what stands of them afterwards.
 * `create` writes the parts that get new ids.
 */
export async function changeMany(
  transaction: Transaction,
  refs: readonly Ref[],
  change: Change,
  create: (drafts: Draft[]) => Promise<unknown> = (drafts) => transaction.put(drafts, 'create'),
): Promise<string[]> {
  const snapshot = await transaction.read();
  const standing: string[] = [];
  // The parts of documents that are split may take each other's ids, so those documents are all written together.
  for (const batch of change.portion ? [refs] : inLoadableBatches(refs)) {
    if (!change.patch && !change.portion) await transaction.delete(batch.map(({ id }) => id));
    else
      standing.push(...(await changeSome(transaction, snapshot, await snapshot.load(batch), change, create)));
  }
  const isJoined = change.portion && change.patch && !change.keepsApart && refs[0]?.type.placement?.periods;
  return isJoined && refs.every(({ type }) => type.placement?.periods)
    ? joinPeriods(transaction, standing)
    : standing;
}

async function changeSome(
  transaction: Transaction,
  snapshot: Snapshot,
  docs: readonly Doc[],
  { patch, portion }: Change,
  create: (drafts: Draft[]) => Promise<unknown>,
): Promise<string[]> {
  const { schema } = snapshot;
  const [gone, kept, added, standing]: [string[], Draft[], Draft[], Draft[]] = [[], [], [], []];
  const split: Doc[] = [];
  for (const [i, json] of (await snapshot.json(docs)).entries()) {
    await snapshot.meter.tick();
    const doc = docs[i];
    const parse = (part: JsonObject): Draft => parsePart(schema, doc, part);
    const values = patch && patchValues(schema, doc.type, json, patch);
    let drafts = values ? [parse({ ...json, ...values })] : [];
    if (portion && !(patch && isSame(drafts[0], parse(json))))
      drafts = splitDocument(doc, json, portion, values, schema.zone).map(parse);
    if (drafts.length > 1) split.push(doc);
    const ids = drafts.map(({ records }) => records[0].id);
    if (!ids.includes(doc.id)) gone.push(doc.id);
    for (const [n, draft] of drafts.entries()) (ids[n] === doc.id ? kept : added).push(draft);
    standing.push(...drafts);
  }
  await checkUnlinked(snapshot, split);
  // A part whose id follows from its key may take that of a document which goes, but of no other.
  await transaction.delete(gone);
  await transaction.put(kept, 'replace');
  await create(added);
  return standing.map(({ records }) => records[0].id);
}

/** Among many documents, a problem has to say whose it is. */
function parsePart(schema: Schema, { id, type }: Doc, json: JsonObject): Draft {
  try {
    return parseDocument(schema, { ...json, '@type': type.name });
  } catch (error) {
    throw error instanceof MeanwhileError
      ? refusal(error.problems.map((problem) => ({ ...problem, id })))
      : error;
  }
}

function isSame(a: Draft, b: Draft): boolean {
  const text = ({ records }: Draft): string => JSON.stringify(records.map(({ id, values }) => [id, values]));
  return text(a) === text(b);
}
