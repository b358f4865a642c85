import { JsonLdParser } from 'jsonld-streaming-parser';
import { DataFactory, type NamedNode, type Quad } from 'n3';
import { quote } from '../../errors.js';
import { damaged, fileError, overLimit } from '../input/file-error.js';
import { headOf } from '../input/head-of.js';
import type { TextFile } from '../input/text-file.js';
import { parsePiece } from '../json/parse-piece.js';
import {
  blankNodeMaker,
  NO_BASE,
  type QuadBatch,
  type QuadOptions,
  relativeNode,
} from '../rdf/read-quads.js';
import { isSchemaOrg, SCHEMA_ORG_CONTEXT, withSchemaOrgTime } from './schema-org.js';
import { inStreamingOrder } from './streaming-order.js';

/** A context may come after what it describes, so the whole file is held in memory. */
const MAX_SIZE = 256 * 2 ** 20;
const CHUNK = 64 * 1024;

/** The quads of a JSON-LD file, all given as on line 1. Nothing is fetched, and nothing is dropped in silence. */
export async function* readJsonLd(file: TextFile, options: QuadOptions): AsyncGenerator<QuadBatch> {
  const { name } = file;
  const { onPrefix, blankNodePrefix = '' } = options;
  const ordered = inStreamingOrder(
    name,
    parsePiece(name, { line: 1, text: await wholeText(file) }),
    onPrefix,
  );

  let remote: string | undefined;
  const parser = new JsonLdParser({
    baseIRI: NO_BASE,
    strictValues: true,
    // Otherwise it takes time that grows with the square of the number of typed nodes.
    streamingProfile: true,
    streamingProfileAllowOutOfOrderPlainType: true,
    dataFactory: {
      ...DataFactory,
      namedNode: relativeNode,
      // It gives null where N3 takes only undefined.
      literal: (text, kind?: string | NamedNode) => DataFactory.literal(text, kind ?? undefined),
      blankNode: blankNodeMaker(blankNodePrefix),
    },
    documentLoader: {
      async load(url) {
        if (isSchemaOrg(url)) return structuredClone(SCHEMA_ORG_CONTEXT);
        remote = url;
        throw new Error('Contexts are not fetched.');
      },
    },
  });
  let quads: Quad[] = [];
  parser.on('data', (quad: Quad) => quads.push(withSchemaOrgTime(quad)));
  const ended = new Promise((resolve, reject) => parser.on('end', resolve).on('error', reject));
  const take = (): QuadBatch => {
    const batch = { quads, lines: quads.map(() => 1) };
    quads = [];
    return batch;
  };
  try {
    const bytes = Buffer.from(ordered);
    for (let at = 0, end; at < bytes.length; at = end) {
      // A chunk ends after a comma, and so not within a character.
      end = bytes.indexOf(',', at + CHUNK) + 1 || bytes.length;
      const chunk = bytes.subarray(at, end);
      await Promise.race([ended, new Promise((resolve) => parser.write(chunk, resolve))]);
      yield take();
    }
    parser.end();
    await ended;
    yield take();
  } catch (error) {
    throw remote === undefined ? explained(name, error) : notFetched(name, remote);
  }
}

async function wholeText({ name, text }: TextFile): Promise<string> {
  const whole = await headOf(text(), MAX_SIZE + 1);
  if (whole.length <= MAX_SIZE) return whole;
  throw overLimit(name, `JSON-LD may be ${MAX_SIZE / 2 ** 20} MiB at most. Convert it to N-Quads.`);
}

function notFetched(file: string, url: string): Error {
  const message =
    `Its context is at ${quote(url)}, and contexts are never fetched. Put that context itself in "@context", ` +
    'or pass --format json to read the file as plain JSON.';
  return fileError(file, undefined, message);
}

function explained(file: string, error: unknown): unknown {
  const term = error instanceof Error && /^Invalid (?:predicate|term) IRI: (.*)/s.exec(error.message)?.[1];
  if (!term) return damaged(file, 'It is not valid JSON-LD', error);
  const message = `Its context gives no IRI for ${quote(term)}. Define it, add "@vocab", or pass --format json.`;
  return fileError(file, undefined, message);
}
