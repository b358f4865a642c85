/**
 * A client's cache keeps one record for each id, so two views of one document must not share an id. These ids are opaque
 * to clients. One grants nothing: fetching it is the same as giving its `asOf`, `valid` and `timeZone`.
 */
import type { GraphQLResolveInfo } from 'graphql';
import { DISTANT_FUTURE, DISTANT_PAST, type Instant } from '../../time/instant.js';
import { parseInstant } from '../../time/iso.js';
import { formatEndpoint, type Span } from '../../time/span.js';
import type { DocumentSource, Scope } from '../execution/scope.js';
import type { Types } from '../schema/types.js';
import { selectionDependsOn } from './depends-on-view.js';

const VERSION = 'version:';
const CHANGE = 'change:';

/** A document, and the view that it was read in. */
export interface Version {
  readonly id: string;
  /** Undefined for the latest. */
  readonly commit: number | undefined;
  readonly valid: Span | undefined;
  /** Undefined for the store's zone. */
  readonly timeZone: string | undefined;
}

const encode = (parts: readonly unknown[]): string =>
  Buffer.from(JSON.stringify(parts)).toString('base64url');

/** The two ends of `valid` and then the zone, without what is absent at the end. */
function viewOf({ view: { valid, dayShift, zone } }: Scope): (string | null)[] {
  const ends = valid && [formatEndpoint(valid.start), formatEndpoint(valid.end)];
  return dayShift ? [...(ends ?? [null, null]), zone.name] : (ends ?? []);
}

/** The documents that a client has fetched by an opaque id, and so expects to have that id. */
export const fetchedAsVersions = new WeakSet<DocumentSource>();

/** The plain id, if all that is selected on the document is as it would be with no `asOf`, `valid` or `timeZone`. */
export function versionedId(types: Types, source: DocumentSource, info: GraphQLResolveInfo): string {
  const { id, __scope: scope } = source;
  const { valid, dayShift } = scope.view;
  const differs =
    scope.isPinned ||
    ((valid || dayShift) && fetchedAsVersions.has(source)) ||
    (valid && selectionDependsOn('valid', types, info)) ||
    (dayShift && selectionDependsOn('timeZone', types, info));
  if (!differs) return id;
  return VERSION + encode([id, scope.isPinned ? scope.view.commit : null, ...viewOf(scope)]);
}

/** An event and a row of `history` differ even for one commit, because only the event's `document` has the plain id. */
export function changeId({
  id,
  kind,
  before,
  after,
}: {
  id: string;
  kind: string;
  before: Scope;
  after: Scope;
}): string {
  const [from, to] = [before.view.commit, after.view.commit];
  return CHANGE + encode([id, from === to - 1 ? to : [from, to], kind, after.isPinned, ...viewOf(after)]);
}

/** Undefined for any text that `versionedId` did not make. */
export function readVersion(text: string): Version | undefined {
  if (!text.startsWith(VERSION)) return undefined;
  try {
    const [id, commit, start, end, zone] = JSON.parse(
      Buffer.from(text.slice(VERSION.length), 'base64url').toString(),
    );
    if (typeof id !== 'string' || !(commit === null || Number.isSafeInteger(commit))) return undefined;
    const valid =
      typeof start !== 'string' ? undefined : { start: readEndpoint(start), end: readEndpoint(end) };
    const timeZone = typeof zone === 'string' ? zone : undefined;
    return valid && valid.start > valid.end
      ? undefined
      : { id, commit: commit ?? undefined, valid, timeZone };
  } catch {
    return undefined;
  }
}

/** Where an argument names a document and not a view of it, a version stands for its document. */
export const plainId = (text: string): string => readVersion(text)?.id ?? text;

export const readEndpoint = (text: string): Instant =>
  [DISTANT_PAST, DISTANT_FUTURE].find((open) => formatEndpoint(open) === text) ?? parseInstant(text);
