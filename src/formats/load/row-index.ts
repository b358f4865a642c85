/** Finds the stored document that a row stands for, in a class whose ids do not come from its values. */
import { draftJson } from '../../model/document-json.js';
import type { Draft } from '../../model/parse-document.js';
import type { Property } from '../../model/types.js';
import { ownValue } from '../../values/json.js';
import { isDatabaseNull, meansMissing } from '../../values/written/words.js';
import { Fingerprints } from '../profile/fingerprints.js';

const withoutIds = (key: string, value: unknown): unknown => (key === '@id' ? undefined : value);

/** What a draft holds in each property, which is '' where it has no value. */
function cellsOf(draft: Draft, properties: readonly Property[]): string[] {
  const [record] = draft.records;
  const nested = draft.records.length > 1 ? draftJson(draft) : {};
  return properties.map(({ name, slot, target }) => {
    const value = target?.subdocument ? ownValue(nested, name) : record.values[slot];
    return typeof value === 'object' && value !== null
      ? JSON.stringify(value, withoutIds)
      : String(value ?? '');
  });
}

const join = (cells: readonly string[]): string =>
  cells.reduce((content, cell) => `${content}${cell.length}:${cell}`, '');

/** A text that is the same for two drafts of one class exactly when they agree in these properties. */
export const contentOf = (draft: Draft, properties: readonly Property[]): string =>
  join(cellsOf(draft, properties));

const withoutWords = (cells: readonly string[]): string[] =>
  cells.map((cell) => (meansMissing(cell) ? '' : cell));

/** Some documents with one content, and their cells that are empty or have a word such as `NA`. */
interface Spelling {
  readonly content: number;
  readonly words: readonly string[];
}

/**
 * The ids of documents, by what they hold in some properties. `NA` is no value in a column that has nothing else, and
 * text in one that has, so a row's word agrees with a document that has no value there.
 */
export class RowIndex {
  private readonly contents = new Fingerprints();
  /** The ids with one content make a chain, from the last that was added through each one's `earlier`. */
  private readonly last: number[] = [];
  private readonly earlier: number[] = [];
  private readonly ids: string[] = [];
  /** The contents that have both words and empty cells, by the content that is left without them. */
  private readonly spellings = new Map<number, Spelling[]>();

  constructor(readonly properties: readonly Property[]) {}

  add(draft: Draft): void {
    const cells = this.comparedCells(draft);
    const content = this.contents.add(join(cells));
    const words = cells.filter(meansMissing);
    if (this.last[content] === undefined && words.includes('') && words.some((word) => word !== '')) {
      const bare = this.contents.add(join(withoutWords(cells)));
      if (!this.spellings.get(bare)?.push({ content, words })) this.spellings.set(bare, [{ content, words }]);
    }
    this.earlier.push(this.last[content] ?? -1);
    this.last[content] = this.ids.push(draft.records[0].id) - 1;
  }

  /** A document that agrees with the row, and is not among those that have been `taken`. */
  find(row: Draft, taken: Fingerprints): string | undefined {
    const cells = this.comparedCells(row);
    const equal = this.firstFree(this.contents.find(join(cells)), taken);
    const words = equal === undefined ? cells.filter(meansMissing) : [];
    if (words.length === 0) return equal;
    const bare = this.contents.find(join(withoutWords(cells)));
    for (const other of this.spellings.get(bare) ?? []) {
      const agrees = other.words.every((word, i) => word === words[i] || word === '');
      const id = agrees ? this.firstFree(other.content, taken) : undefined;
      if (id !== undefined) return id;
    }
    return this.firstFree(bare, taken);
  }

  /** `NULL` counts as empty. An import reads it as no value, but a store that was upgraded may hold it as text. */
  private comparedCells(draft: Draft): string[] {
    return cellsOf(draft, this.properties).map((cell) => (isDatabaseNull(cell) ? '' : cell));
  }

  private firstFree(content: number, taken: Fingerprints): string | undefined {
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
    return (this.ids[this.keys.add(contentOf(draft, this.properties))] ??= draft.records[0].id);
  }
}
