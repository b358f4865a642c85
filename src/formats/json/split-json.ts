import { quote } from '../../errors.js';
import { isJsonObject, type JsonObject, MAX_NESTING } from '../../values/json.js';
import { fileError, MAX_RECORD, tooLong } from '../input/file-error.js';
import { ANY, type Layout } from './layout.js';

/** The text of one value, not yet parsed, and the line on which it starts. */
export interface Piece {
  readonly line: number;
  readonly text: string;
  /** The keys that lead to it, where it is not at the top of its file. */
  readonly keys?: readonly string[];
}

/**
 * Each line that is not blank. A damaged line spoils no other. It is not `readline`, which takes a promise for
 * each line and has no limit on a line's length.
 */
export async function* splitLines(file: string, chunks: AsyncIterable<string>): AsyncGenerator<Piece[]> {
  let line = 0;
  let rest = '';
  let endsInReturn = false;
  const pieces = (lines: string[]): Piece[] =>
    lines.map((text) => ({ line: ++line, text: text.trim() })).filter(({ text }) => text !== '');
  for await (const chunk of chunks) {
    if (rest.length > MAX_RECORD) throw tooLong(file, line + 1, 'Write one document a line.');
    const hasReturn: boolean = endsInReturn || chunk.includes('\r');
    endsInReturn = chunk === '' ? endsInReturn : chunk.endsWith('\r');
    rest += chunk;
    if (!hasReturn && !chunk.includes('\n')) continue;
    // A carriage return at the very end may be half of a line end.
    const lines = rest.split(hasReturn ? /\r\n|\n|\r(?!$)/ : '\n');
    rest = lines.pop()!;
    yield pieces(lines);
  }
  yield pieces([rest]);
}

/**
 * The objects at the end of a layout's path, or in the first array on the way there. With no layout, they are the
 * objects at the top of the text or in its arrays. Nothing else is kept in memory, so an envelope may be of any size.
 */
export async function* splitObjects(
  file: string,
  chunks: AsyncIterable<string>,
  layout?: Layout,
): AsyncGenerator<Piece[]> {
  const scanner = new Scanner(file, layout);
  for await (const chunk of chunks) {
    const pieces = scanner.push(chunk);
    if (scanner.begun.text.length > MAX_RECORD)
      throw tooLong(
        file,
        scanner.begun.line,
        'Put the records in an array, or name a smaller part with --records.',
      );
    yield pieces;
  }
  yield scanner.end();
}

/** The first object of a file, from which its layout is found. */
export interface Sample {
  readonly json: JsonObject;
  /** Whether the file is this one object, as far as it was read. */
  readonly isAlone: boolean;
  /** False if the object is longer than a record may be, and was cut short. */
  readonly isWhole: boolean;
}

/** Undefined if the text does not begin with a valid object. Reading its records will say what is wrong. */
export async function sampleOf(chunks: AsyncIterable<string>): Promise<Sample | undefined> {
  const scanner = new Scanner('');
  const pieces: Piece[] = [];
  try {
    for await (const chunk of chunks) {
      pieces.push(...scanner.push(chunk).slice(0, 2));
      if (pieces.length > 1 || scanner.begun.text.length > MAX_RECORD) break;
    }
    const json: unknown = JSON.parse(pieces[0]?.text ?? scanner.cutShort());
    const isAlone = !scanner.hasArray && pieces.length + Number(scanner.begun.text !== '') === 1;
    return isJsonObject(json) ? { json, isAlone, isWhole: pieces.length > 0 } : undefined;
  } catch (error) {
    if (error instanceof SyntaxError || scanner.hasFailed) return undefined;
    throw error;
  }
}

const [LINE_FEED, RETURN, QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] =
  Buffer.from('\n\r"\\,[]{}');

/**
 * Finds where each record starts and ends, and leaves the parsing to `JSON.parse`, which is several times faster
 * than a streaming parser. Those do not count lines either.
 */
class Scanner {
  /** The record that the last chunk ended in. */
  begun = { line: 1, text: '' };
  hasArray = false;
  hasFailed = false;
  /** The objects and arrays that are open on the way to the records, with the keys that lead to each. */
  private readonly frames: { readonly isArray: boolean; readonly keys: readonly string[] }[] = [];
  /** The brackets that would close the current value, which is a record or something that is passed over. */
  private readonly closers: number[] = [];
  /** The keys that lead to the current value, if it is a record. */
  private keys: readonly string[] | undefined;
  /** The last place in the current record at which `closers` would make valid JSON of it. */
  private cut = 0;
  private line = 1;
  private previous = 0;
  private inString = false;
  private isEscaped = false;
  /** The last string outside a record, which is a key if a value follows it. */
  private lastString = '';

  constructor(
    private readonly file: string,
    private readonly layout?: Layout,
  ) {}

  push(chunk: string): Piece[] {
    const { closers } = this;
    const pieces: Piece[] = [];
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      const code = chunk.charCodeAt(at);
      if (code === RETURN || (code === LINE_FEED && this.previous !== RETURN)) this.line++;
      this.previous = code;
      if (this.inString) {
        this.inString = this.isEscaped || (code !== QUOTE && code !== LINE_FEED);
        this.isEscaped = !this.isEscaped && code === BACKSLASH;
        if (closers.length === 0 && this.inString && this.lastString.length < 4096)
          this.lastString += chunk[at];
      } else if (closers.length === 0) {
        this.between(chunk, (start = at));
      } else if (code === QUOTE) {
        this.inString = true;
      } else if (code === COMMA) {
        this.cut = this.begun.text.length + at - start;
      } else if (code === OPEN_OBJECT || code === OPEN_ARRAY) {
        closers.push(code === OPEN_OBJECT ? CLOSE_OBJECT : CLOSE_ARRAY);
        this.cut = this.begun.text.length + at - start + 1;
      } else if (code === CLOSE_OBJECT || code === CLOSE_ARRAY) {
        closers.pop();
        this.cut = this.begun.text.length + at - start + 1;
        if (closers.length > 0 || !this.keys) continue;
        const text = this.begun.text + chunk.slice(start, at + 1);
        pieces.push({ line: this.begun.line, text, keys: this.layout && this.keys });
        [this.begun.text, this.keys] = ['', undefined];
      }
    }
    if (this.keys) this.begun.text += chunk.slice(start);
    return pieces;
  }

  /** A record that is not closed is given as it is, since parsing it says best what is wrong. */
  end(): Piece[] {
    if (this.keys && !this.layout) return [this.begun];
    if (this.frames.length + this.closers.length === 0) return [];
    const what = this.layout ? 'The JSON is not closed' : 'The array has no closing "]"';
    throw this.failure(`${what}. Is the file cut short?`);
  }

  cutShort(): string {
    const closers = this.closers.slice(0, 2 * MAX_NESTING).reverse();
    return this.begun.text.slice(0, this.cut) + String.fromCharCode(...closers);
  }

  /** Takes a character that is outside any record. */
  private between(chunk: string, at: number): void {
    const character = chunk[at];
    if (character === '{' || character === '[') return this.open(character === '[');
    if (character === ',' || character.trim() === '') return;
    const frame = this.frames.at(-1);
    if (frame && character === (frame.isArray ? ']' : '}')) return void this.frames.pop();
    const mayHoldValues =
      frame && this.layout && (!frame.isArray || this.layout.namesClasses || 'null'.includes(character));
    if (mayHoldValues && character !== ']' && character !== '}') {
      if (character === '"') [this.inString, this.lastString] = [true, ''];
      return;
    }
    const [found] = chunk.slice(at, at + 40).split(/[\r\n]/);
    throw this.failure(
      /^\/[/*]/.test(found)
        ? 'JSON cannot have comments. Remove this one.'
        : `Expected a JSON object, but found ${quote(found)}.`,
    );
  }

  private open(isArray: boolean): void {
    const { path = [], namesClasses } = this.layout ?? {};
    const frame = this.frames.at(-1);
    const keys = !frame ? [] : frame.isArray ? frame.keys : [...frame.keys, unescaped(this.lastString)];
    const isOnPath = keys.every((key, i) => path[i] === ANY || path[i] === key);
    const isRecord = !isArray && (frame?.isArray || keys.length === path.length);
    this.hasArray ||= isArray;
    if (isOnPath && !isRecord) {
      if (this.frames.push({ isArray, keys }) <= MAX_NESTING) return;
      throw this.failure(`JSON may nest ${MAX_NESTING} levels deep at most.`);
    }
    this.closers.push(isArray ? CLOSE_ARRAY : CLOSE_OBJECT);
    [this.begun.line, this.cut] = [this.line, 1];
    if (isOnPath && (frame?.isArray || !namesClasses)) this.keys = keys;
  }

  private failure(message: string): Error {
    this.hasFailed = true;
    return fileError(this.file, this.line, message);
  }
}

function unescaped(key: string): string {
  try {
    return key.includes('\\') ? (JSON.parse(`"${key}"`) as string) : key;
  } catch {
    return key;
  }
}
