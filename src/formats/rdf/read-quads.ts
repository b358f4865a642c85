import { EventEmitter } from 'node:events';
import { type BlankNode, DataFactory, type NamedNode, Parser, type Quad } from 'n3';
import { fileError, MAX_RECORD, tooLong } from '../input/file-error.js';
import { inputOf } from '../input/sources.js';
import { readText, type TextOptions } from '../input/text.js';
import type { ImportSource } from '../types.js';

export interface QuadOptions extends TextOptions {
  /** Called for each prefix that the file declares, before the batch that first uses it. */
  readonly onPrefix?: (prefix: string, iri: string) => void;
  /** What the labels of blank nodes start with, to keep those of different files apart. By default, nothing. */
  readonly blankNodePrefix?: string;
  /** What relative IRIs are resolved against, where the file declares no base. */
  readonly baseIri?: string;
}

/**
 * The parsers need a base to resolve a relative IRI against. Where a file has none they are given this one, which
 * is then taken off again. It has a path so that `/a` and `a` stay apart.
 */
export const NO_BASE = 'meanwhile://relative/here/';

export const relativeNode = <Iri extends string>(iri: Iri): NamedNode<Iri> =>
  DataFactory.namedNode(iri.replace(/^meanwhile:\/\/relative(?:\/here\/)?/, '') as Iri);

/**
 * Makes the blank nodes of one file, with labels that are the same on every reading. A node with no label gets one such
 * as `anon-0`. If the file has labels of that form too, whichever kind comes second gets a suffix, so they stay apart.
 */
export function blankNodeMaker(prefix: string): (label?: string) => BlankNode {
  let unnamed = 0;
  let firstKind: string | undefined;
  return (written) => {
    const label = written ?? `anon-${unnamed++}`;
    const kind = written ? 'named' : 'unnamed';
    const mayClash = /^anon-\d+$/.test(label) && (firstKind ??= kind) !== kind;
    return DataFactory.blankNode(prefix + (mayClash ? `${label}-${kind}` : label));
  };
}

export interface QuadBatch {
  readonly quads: readonly Quad[];
  /** The line on which each quad ends. */
  readonly lines: readonly number[];
}

/**
 * Streams the quads of Turtle, TriG, N-Triples or N-Quads, gzipped or not, in constant memory. It opens the
 * source once. One grammar reads all four, so the format need not be known.
 */
export async function* readQuads(source: ImportSource, options: QuadOptions = {}): AsyncGenerator<QuadBatch> {
  const { onPrefix, blankNodePrefix = '', baseIri = NO_BASE } = options;
  const input = inputOf(source);

  let batch = { quads: [] as Quad[], lines: [] as number[] };
  let line = 1;
  let sinceToken = 0;
  let failure: Error | undefined;
  const makeBlankNode = blankNodeMaker(blankNodePrefix);
  const blankNode = (label?: string): unknown => makeBlankNode(label?.slice(1));
  const parser = new Parser({
    baseIRI: baseIri,
    blankNodePrefix: '_',
    factory: { ...DataFactory, blankNode, namedNode: relativeNode } as typeof DataFactory,
  });
  // The parser works as each chunk is emitted, which lets the reader of this stream set the pace.
  const feed = new EventEmitter();
  const callbacks = {
    onQuad(error: Error | null, quad: Quad | null): void {
      if (error) failure ??= error;
      if (!quad) return;
      batch.quads.push(quad);
      batch.lines.push(line);
    },
    onPrefix: (prefix: string, iri: { value: string }) => onPrefix?.(prefix, iri.value),
    onToken(token: { line: number }): void {
      line = token.line;
      sinceToken = 0;
    },
  };
  parser.parse(feed as never, callbacks as never);

  const take = (): QuadBatch => {
    if (failure) throw syntaxError(input.name, line, failure);
    if (sinceToken > MAX_RECORD) throw tooLong(input.name, line, 'Is a quote left open?');
    const taken = batch;
    batch = { quads: [], lines: [] };
    return taken;
  };
  for await (const text of readText(input, options)) {
    sinceToken += text.length;
    feed.emit('data', text);
    yield take();
  }
  feed.emit('end');
  yield take();
}

function syntaxError(file: string, line: number, { message }: Error): Error {
  const [, what = message, at = line] = /^(.*) on line (\d+)\.$/s.exec(message) ?? [];
  return fileError(file, Number(at), `It is not valid RDF: ${what.slice(0, 200)}.`);
}
