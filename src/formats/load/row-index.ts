/** Finds the stored document that a row stands for, in a class whose ids do not come from its values. */
import { draftJson } from '../../model/document-json.js';
import type { Draft } from '../../model/parse-document.js';
import type { Property } from '../../model/types.js';
import { ownValue } from '../../values/json.js';
import { meansMissing } from '../../values/written/words.js';
import { Fingerprints } from '../profile/fingerprints.js';

const withoutIds = (key: string, value: unknown): unknown => (key === '@id' ? undefined : value);

/** A text that is the same for two drafts of one class exactly when they agree in these properties. */
export function contentOf(draft: Draft, properties: readonly Property[], isKey = false): string {
  const [record] = draft.records;
  const nested = draft.records.length > 1 ? draftJson(draft) : {};
  let content = '';
  for (const { name, slot, target } of properties) {
    const value = target?.subdocument ? ownValue(nested, name) : record.values[slot];
    const text =
      typeof value === 'object' && value !== null ? JSON.stringify(value, withoutIds) : String(value ?? '');
    // `NA` is no value in a column that has nothing else, and text in one that has, so the two must agree.
    // A key always has values, so there `NA` and `None` are different keys.
    content += !isKey && meansMissing(text) ? ':' : `${text.length}:${text}`;
  }
  return content;
}

/** The ids of documents, by what they hold in some properties. */
export class RowIndex {
  private readonly contents = new Fingerprints();
  /** The ids with one content make a chain, from the last that was added through each one's `earlier`. */
  private readonly last: number[] = [];
  private readonly earlier: number[] = [];
  private readonly ids: string[] = [];

  constructor(readonly properties: readonly Property[]) {}

  add(draft: Draft): void {
    const content = this.contents.add(contentOf(draft, this.properties));
    this.earlier.push(this.last[content] ?? -1);
    this.last[content] = this.ids.push(draft.records[0].id) - 1;
  }

  /** A document that agrees with the row, and is not among those that have been `taken`. */
  find(row: Draft, taken: Fingerprints): string | undefined {
    const content = this.contents.find(contentOf(row, this.properties));
    if (content < 0) return undefined;
    while (this.last[content] >= 0 && taken.find(this.ids[this.last[content]]) >= 0)
      this.last[content] = this.earlier[this.last[content]];
    return this.ids[this.last[content]];
  }
}

/** The ids of documents, by a key that their ids do not come from. */
export class KeyIndex {
  private readonly keys = new Fingerprints();
  private readonly ids: string[] = [];

  constructor(private readonly properties: readonly Property[]) {}

  /** The id of the first document that had this draft's key, which may be the draft's own. */
  idFor(draft: Draft): string {
    return (this.ids[this.keys.add(contentOf(draft, this.properties, true))] ??= draft.records[0].id);
  }
}
