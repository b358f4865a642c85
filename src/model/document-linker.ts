import { stringify } from 'lossless-json';
import { LRUCache } from 'lru-cache';
import { unlessRefused } from '../values/unless-refused.js';
import { isJsonObject, type JsonObject } from '../values/json.js';
import { classOf, propertyOf } from './class-of.js';
import { sha256 } from './ids.js';
import { documentIds, isIdOnly } from './parse-document.js';
import type { Schema } from './schema.js';
import type { ClassType } from './types.js';

const INLINE_DOCUMENTS_KEPT = 100_000;

/** A document as it was written, and the class to assume if it names none. */
export interface Written {
  readonly json: unknown;
  readonly expected?: ClassType;
}

/** A document that others link to, whose id may not be known yet. */
interface Target<T> {
  id?: string;
  isCaptured?: boolean;
  links: Link<T>[];
}

/** A place in a document where a target's id goes. */
interface Link<T> {
  readonly from: Pending<T>;
  readonly inKey: boolean;
  fill(id: string): void;
}

interface Pending<T> {
  readonly written: T;
  readonly json: JsonObject;
  readonly type: ClassType;
  readonly isInline: boolean;
  readonly target?: Target<T>;
  /** The document's links whose targets have no id yet. */
  readonly open: Set<Link<T>>;
}

/**
 * Replaces TerminusDB's two ways of linking within an import with plain ids. One is a whole document in place of its
 * id. The other is `{"@ref": name}`, which points to the earlier or later document that has `"@capture": name`. The
 * linker changes the JSON in place, and leaves any faults in it for `parseDocument` to report.
 */
export class DocumentLinker<T extends Written> {
  private readonly captures = new Map<string, Target<T>>();
  private readonly waiting = new Set<Pending<T>>();
  /** Hashes of inline documents. An export repeats one under each document that links to it. */
  private inline: LRUCache<string, true> | undefined;
  private ready: T[] = [];

  constructor(private readonly schema: Schema) {}

  /**
   * Returns the documents, from this batch or an earlier one, whose links are now all ids. An inline document is
   * returned as an item of its own.
   */
  link(batch: readonly T[]): T[] {
    this.ready = [];
    for (const written of batch) {
      const { json, expected } = written;
      const type = isJsonObject(json) && mayLink(json) && this.classOf(json, expected);
      if (type) this.enter(written, json, type, false);
      else this.ready.push(written);
    }
    return this.ready;
  }

  /** The documents that still have a link with no id, once there are no more batches. */
  finish(): T[] {
    return [...this.waiting].map(({ written }) => written);
  }

  private classOf(json: JsonObject, expected: ClassType | undefined): ClassType | undefined {
    return unlessRefused(() => classOf(this.schema, json, expected))[0];
  }

  private enter(written: T, json: JsonObject, type: ClassType, isInline: boolean): Target<T> | undefined {
    const target = this.capture(json) ?? (isInline ? { links: [] } : undefined);
    const pending = { written, json, type, isInline, target, open: new Set<Link<T>>() };
    this.findLinks(pending, json, type, type.key.kind === 'ValueHash');
    this.waiting.add(pending);
    this.settle(pending);
    return target;
  }

  private capture(json: JsonObject): Target<T> | undefined {
    const name = json['@capture'];
    if (typeof name !== 'string' || this.named(name).isCaptured) return undefined;
    delete json['@capture'];
    return Object.assign(this.named(name), { isCaptured: true });
  }

  private named(name: string): Target<T> {
    if (!this.captures.has(name)) this.captures.set(name, { links: [] });
    return this.captures.get(name)!;
  }

  /** `json` is the pending document or one of its subdocuments. */
  private findLinks(from: Pending<T>, json: JsonObject, type: ClassType, isHashed: boolean): void {
    for (const name of Object.keys(json)) {
      const property = propertyOf(this.schema, type, name);
      const expected = property?.target;
      if (!expected) continue;
      const { key } = from.type;
      const inKey = isHashed || ('fields' in key && key.fields.includes(property));
      const visit = (value: unknown, fill: Link<T>['fill']): void => {
        if (Array.isArray(value)) value.forEach((item, i) => visit(item, (id) => (value[i] = id)));
        if (!isJsonObject(value)) return;
        if (expected.subdocument) {
          // Nothing can link to a subdocument, but TerminusDB's clients capture them all the same.
          delete value['@capture'];
          const inner = this.classOf(value, expected);
          if (inner) this.findLinks(from, value, inner, isHashed);
          return;
        }
        const target = this.targetOf(from.written, value, expected);
        if (target?.id !== undefined) return fill(target.id);
        if (!target) return;
        const link = { from, inKey, fill };
        target.links.push(link);
        from.open.add(link);
      };
      visit(json[name], (id) => (json[name] = id));
    }
  }

  private targetOf(holder: T, json: JsonObject, expected: ClassType): Target<T> | undefined {
    if ('@ref' in json) return typeof json['@ref'] === 'string' ? this.named(json['@ref']) : undefined;
    const type = isIdOnly(json) ? undefined : this.classOf(json, expected);
    return type && this.enter({ ...holder, json, expected: type }, json, type, true);
  }

  /**
   * Gives a document its id once every link in its key is known. That may complete the keys of other documents in
   * turn.
   */
  private settle(first: Pending<T>): void {
    const queue = [first];
    for (const pending of queue) {
      const { target, open } = pending;
      if (target && target.id === undefined && ![...open].some(({ inKey }) => inKey)) {
        target.id = this.identify(pending);
        for (const link of target.links.splice(0)) {
          link.fill(target.id);
          link.from.open.delete(link);
          // A document that is still being searched for links is not in `waiting` yet. It is settled when that search
          // ends.
          if (this.waiting.has(link.from)) queue.push(link.from);
        }
      }
      if (open.size === 0 && this.waiting.delete(pending) && !this.isRepeat(pending))
        this.ready.push(pending.written);
    }
  }

  private identify({ json, type }: Pending<T>): string {
    const [id = String(json['@id'])] = unlessRefused(() => documentIds(this.schema, json, type)[0]);
    if (type.key.kind === 'Random') json['@id'] ??= id;
    return id;
  }

  private isRepeat({ json, type, isInline }: Pending<T>): boolean {
    if (!isInline) return false;
    const hash = sha256(type.name + stringify(json));
    this.inline ??= new LRUCache({ max: INLINE_DOCUMENTS_KEPT });
    const isKnown = this.inline.has(hash);
    this.inline.set(hash, true);
    return isKnown;
  }
}

/** False for a flat record, such as a table's row. */
function mayLink(json: JsonObject): boolean {
  for (const key in json)
    if (key === '@capture' || (typeof json[key] === 'object' && json[key] !== null)) return true;
  return false;
}
