/**
 * Settles the order of day and month, and the decimal mark. Each is the same throughout a column, but one cell, such as
 * `03/04/2025` or `1,234`, may not show which it is.
 */
import { quote, refusal } from '../errors.js';
import { type DateOrder, findDate } from '../values/written/dates.js';
import { type DecimalMark, markShownBy } from '../values/written/numbers.js';
import type { Reading } from './reading.js';

export interface Question<T extends string = string> {
  readonly option: 'decimal' | 'dateOrder';
  readonly flag: string;
  /** The name under which its answer is remembered, if that is not the option's. */
  readonly topic?: string;
  /** The answers that can be remembered for later files. */
  readonly answers: readonly T[];
  shownBy(text: string): T | undefined;
  /** The answer where no cell gives one, if it is safe to assume. */
  usual(text: string, delimiter?: string): T | undefined;
  explain(text: string): string;
}

export const DECIMAL_MARK: Question<DecimalMark> = {
  option: 'decimal',
  flag: '--decimal',
  answers: ['point', 'comma'],
  shownBy(text) {
    const mark = markShownBy(text);
    return mark === 'either' ? undefined : mark;
  },
  // Spreadsheets put semicolons between cells where the comma is the decimal mark.
  usual: (text, delimiter) => (delimiter !== ';' && !text.includes(',') ? 'point' : undefined),
  explain: (text) =>
    `${quote(text)} could have decimals or thousands, and no other value says which. ` +
    'Pass --decimal point or --decimal comma.',
};

export const explainShortYear = (text: string): string =>
  `${quote(text)} has a year of two digits. Write all four, or pass --date-order dmy, mdy or ymd to read it as 1969 to 2068.`;

export const DATE_ORDER: Question<DateOrder> = {
  option: 'dateOrder',
  flag: '--date-order',
  answers: ['dmy', 'mdy'],
  shownBy(text) {
    const order = findDate(text)?.order;
    return order === 'ymd' ? undefined : order;
  },
  usual: (text) => (findDate(text)?.dotted ? 'dmy' : undefined),
  explain: (text) =>
    findDate(text)?.shortYear
      ? explainShortYear(text)
      : `${quote(text)} could have the day or the month first, and no other value says which. ` +
        'Pass --date-order dmy or --date-order mdy.',
};

/**
 * Dates with dots are remembered apart from the others. A file that has `3/1/2025` where earlier ones had `28.02.2025`
 * was probably saved in another country, so those say nothing about its order.
 */
export const DOTTED_DATE_ORDER: Question<DateOrder> = { ...DATE_ORDER, topic: 'dottedDateOrder' };

/** Thrown for a value that cannot be read until its question is settled. Settle it, and read the record again. */
export class AmbiguousValue extends Error {
  constructor(
    readonly question: Question,
    readonly field: string,
    readonly text: string,
  ) {
    super();
  }
}

/** The values of one column, and those of its peers: the other columns of the same kind. */
export type Evidence = AsyncIterable<{ readonly own: readonly string[]; readonly peers: readonly string[] }>;

/** Answers by topic. A topic on which columns disagree has none. */
export type Answers = Record<string, string | undefined>;

/** The import's settings for one file, with the options and answers that were stored for earlier files of its name. */
export interface FileReading extends Reading {
  readonly remembered?: Readonly<Answers>;
}

/** The conventions of each column of one file. */
export class Conventions {
  /** What this file showed, for later files that may not show it. */
  readonly learnt: Answers = {};
  private readonly byField = new Map<string, string>();

  constructor(
    private readonly file: string,
    private readonly reading: Omit<FileReading, 'advance'>,
    private readonly delimiter?: string,
  ) {}

  /** The answer for a column. `shown` is what one of its values shows, and the first such value decides. */
  answer<T extends string>(question: Question<T>, field: string, shown?: T): T | undefined {
    const key = `${question.option} ${field}`;
    if (this.byField.has(key)) return this.byField.get(key) as T;
    const answer = (this.reading.options[question.option] as T | undefined) ?? shown;
    if (answer === undefined) return undefined;
    const topic = this.topicOf(question);
    this.learnt[topic] = topic in this.learnt && this.learnt[topic] !== answer ? undefined : answer;
    this.byField.set(key, answer);
    return answer;
  }

  /**
   * Reads ahead for the first value of the column that answers the question. Failing that it asks the column's
   * peers, and then how earlier files were read. It refuses the file if nothing says.
   */
  async settle({ question, field, text }: AmbiguousValue, line: number, evidence: Evidence): Promise<string> {
    const known = this.answer(question, field);
    if (known) return known;
    const answer = (await shownIn(question, evidence)) ?? this.assumed(question, text);
    if (answer) return this.answer(question, field, answer)!;
    const message = question.explain(text);
    throw refusal([{ code: 'INVALID_FILE', file: this.file, line, field, value: text, message }]);
  }

  private assumed(question: Question, text: string): string | undefined {
    const usual = question.usual(text, this.delimiter);
    const before = question.answers.find(
      (each) => each === this.reading.remembered?.[this.topicOf(question)],
    );
    if (before && before !== usual)
      this.reading.note(`${this.file} was read with ${question.flag} ${before}, as earlier files were.`);
    return before ?? usual;
  }

  /** A file with another delimiter was probably saved in another country, so its decimal mark is kept apart. */
  private topicOf({ option, topic = option }: Question): string {
    return option === 'decimal' ? `decimal${this.delimiter}` : topic;
  }
}

async function shownIn(question: Question, evidence: Evidence): Promise<string | undefined> {
  const ofPeers = new Set<string | undefined>();
  for await (const { own, peers } of evidence) {
    const showing = own.find((text) => question.shownBy(text));
    if (showing) return question.shownBy(showing);
    for (const text of peers) ofPeers.add(question.shownBy(text));
  }
  ofPeers.delete(undefined);
  return ofPeers.size === 1 ? [...ofPeers][0] : undefined;
}
