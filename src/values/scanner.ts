import { badInput, MeanwhileError, quote } from '../errors.js';

const LONGEST_TEXT = 10_000;
const DEEPEST = 64;
const SHOWN = 40;

/** A tokenizer for one-line languages, such as paths and quad filters. Its errors point at the position in the text. */
export class Scanner {
  private depth = 0;
  private next = 0;

  constructor(
    private readonly what: string,
    private readonly text: string,
  ) {
    if (text.length > LONGEST_TEXT) {
      throw new MeanwhileError('LIMIT_EXCEEDED', `The ${what} is longer than 10,000 characters. Shorten it.`);
    }
  }

  /** Where the next token starts. */
  get position(): number {
    while (/\s/.test(this.text.charAt(this.next))) this.next++;
    return this.next;
  }

  /** Moves past a token, if it is next. The pattern must be sticky. */
  take(token: RegExp): RegExpExecArray | undefined {
    token.lastIndex = this.position;
    const match = token.exec(this.text) ?? undefined;
    if (match) this.next = token.lastIndex;
    return match;
  }

  /** Like `take`, but matches only if no white space comes before the token. */
  takeAttached(token: RegExp): RegExpExecArray | undefined {
    return /\s/.test(this.text.charAt(this.next)) ? undefined : this.take(token);
  }

  sees(token: RegExp): boolean {
    token.lastIndex = this.position;
    return token.test(this.text);
  }

  expect(token: RegExp, what: string): RegExpExecArray {
    const match = this.take(token);
    if (!match) throw this.unexpected(what);
    return match;
  }

  /** One or more items, with a token between each two. */
  separated<T>(separator: RegExp, item: () => T): T[] {
    const items = [item()];
    while (this.take(separator)) items.push(item());
    return items;
  }

  nested<T>(read: () => T): T {
    if (++this.depth > DEEPEST) throw this.error(`It may nest ${DEEPEST} levels deep at most.`);
    const result = read();
    this.depth--;
    return result;
  }

  unexpected(expected: string): MeanwhileError {
    const rest = /^\S{1,20}/.exec(this.text.slice(this.position))?.[0];
    return this.error(`Expected ${expected}, but found ${rest ? quote(rest.toWellFormed()) : 'the end'}.`);
  }

  error(message: string, at = this.position): MeanwhileError {
    const from = Math.max(at - SHOWN, 0);
    const line = this.text
      .slice(from, at + SHOWN)
      .replace(/\s/g, ' ')
      .toWellFormed();
    return badInput(
      `At position ${at + 1} of the ${this.what}: ${message}\n${line}\n${' '.repeat(at - from)}^`,
    );
  }
}
