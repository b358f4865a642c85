import { createHash } from 'node:crypto';
import { readSync } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { type Term, termFromId, termToId } from 'n3';
import { formatCount } from '../../limits.js';
import { overLimit } from '../input/file-error.js';
import type { Scratch } from '../input/scratch.js';
import type { TextFile } from '../input/text-file.js';
import type { Reading } from '../reading.js';
import { readQuads } from './read-quads.js';
import { prefixLike } from './terms.js';

/** Each takes about 150 bytes of memory. Their statements take none. */
const MAX_SUBJECTS = 5_000_000;

/** The label of a blank node that an import has already made its own. */
const OWN_LABEL = /^_:[\da-f]{12}_(?=[\da-f]{12}_)/;

export interface Statement {
  readonly predicate: string;
  readonly object: Term;
  readonly file: string;
  readonly line: number;
}

/**
 * Statements that follow each other in a file and share a subject: the file, then predicate, object and line of each.
 */
type Run = [file: number, ...statements: (string | number)[]];

/**
 * The statements of some RDF files, by subject. A subject's statements may be anywhere in any of the files,
 * so they are copied to a temporary file, and only where to find them is held in memory.
 */
export class StatementIndex {
  readonly prefixes = new Map<string, string>();
  /** Those of its IRIs that could be taken for prefixes, as in `geo:48.2,16.3`. */
  readonly schemes = new Set<string>();
  /** Runs are numbered as they are written. A subject's make a chain, from its last through each one's earlier. */
  private readonly lastRuns = new Map<string, number>();
  private readonly earlierRuns: number[] = [];
  /** Where each run starts on disk, and so where the one before it ends. */
  private readonly offsets = [0];
  private readonly predicates: string[] = [];
  private readonly predicateNumbers = new Map<string, number>();
  private unwritten = '';

  private constructor(
    private readonly files: readonly string[],
    private readonly disk: FileHandle,
  ) {}

  static async read(
    files: readonly TextFile[],
    scratch: Scratch,
    { options: { encoding }, note, advance }: Reading,
  ): Promise<StatementIndex> {
    const subjects = new StatementIndex(
      files.map(({ name }) => name),
      await scratch.file(),
    );
    const onPrefix = (prefix: string, iri: string): unknown =>
      subjects.prefixes.has(prefix) || subjects.prefixes.set(prefix, iri);
    for (const [number, file] of files.entries()) {
      // Blank nodes of different files differ, and those of the same file imported again do not.
      const blankNodePrefix = `${await digestOf(file)}_`;
      const read =
        file.format === 'jsonld' ? (await import('../jsonld/read-json-ld.js')).readJsonLd : readQuads;
      for await (const { quads, lines } of read(file, { encoding, onPrefix, blankNodePrefix })) {
        const before = subjects.size;
        let [subject, run]: [string?, Run?] = [];
        for (const [i, quad] of quads.entries()) {
          if (quad.graph.termType !== 'DefaultGraph')
            note(
              `${file.name}: A store has one graph, so its named graphs were merged, and their names not kept.`,
            );
          subjects.seeScheme(quad.subject).seeScheme(quad.predicate).seeScheme(quad.object);
          const id = idOf(quad.subject);
          if (id !== subject) {
            if (run) subjects.add(subject!, run);
            [subject, run] = [id, [number]];
          }
          run!.push(subjects.numberOf(quad.predicate.value), idOf(quad.object), lines[i]);
        }
        if (run) subjects.add(subject!, run);
        await subjects.disk.appendFile(subjects.unwritten);
        subjects.unwritten = '';
        await advance(file.name, subjects.size - before);
      }
    }
    return subjects;
  }

  get size(): number {
    return this.lastRuns.size;
  }

  /** IRIs, and blank nodes as `_:label`, in the order that they first appear. */
  ids(): Iterable<string> {
    return this.lastRuns.keys();
  }

  has(id: string): boolean {
    return this.lastRuns.has(id);
  }

  /** In the order of the files, each once. */
  statementsOf(id: string): Statement[] {
    const runs: Run[] = [];
    for (let at = this.lastRuns.get(id) ?? -1; at >= 0; at = this.earlierRuns[at]) {
      const bytes = Buffer.allocUnsafe(this.offsets[at + 1] - this.offsets[at]);
      readSync(this.disk.fd, bytes, 0, bytes.length, this.offsets[at]);
      runs.push(JSON.parse(bytes.toString()) as Run);
    }
    const seen = new Set<string>();
    const statements: Statement[] = [];
    for (const run of runs.reverse()) {
      for (let i = 1; i < run.length; i += 3) {
        if (seen.size === seen.add(`${run[i]} ${run[i + 1]}`).size) continue;
        const [predicate, object] = [this.predicates[run[i] as number], termFromId(run[i + 1] as string)];
        statements.push({ predicate, object, file: this.files[run[0]], line: run[i + 2] as number });
      }
    }
    return statements;
  }

  private add(subject: string, run: Run): void {
    const earlier = this.lastRuns.get(subject);
    if (earlier === undefined && this.size >= MAX_SUBJECTS)
      throw overLimit(
        this.files[run[0]],
        `One import takes ${formatCount(MAX_SUBJECTS)} RDF subjects at most. Split the data.`,
        run[3] as number,
      );
    // A copy, because a slice of the file's text would keep all of that text in memory.
    this.lastRuns.set(
      earlier === undefined ? structuredClone(subject) : subject,
      this.earlierRuns.push(earlier ?? -1) - 1,
    );
    const text = JSON.stringify(run);
    this.offsets.push(this.offsets.at(-1)! + Buffer.byteLength(text));
    this.unwritten += text;
  }

  private seeScheme(term: Term): this {
    const scheme = term.termType === 'NamedNode' && prefixLike(term.value);
    if (scheme) this.schemes.add(scheme);
    return this;
  }

  private numberOf(predicate: string): number {
    if (!this.predicateNumbers.has(predicate))
      this.predicateNumbers.set(predicate, this.predicates.push(predicate) - 1);
    return this.predicateNumbers.get(predicate)!;
  }
}

function idOf(term: Term): string {
  return term.termType === 'BlankNode' ? termToId(term).replace(OWN_LABEL, '_:') : termToId(term);
}

async function digestOf(file: TextFile): Promise<string> {
  const hash = createHash('sha256');
  for await (const text of file.text()) hash.update(text);
  return hash.digest('hex').slice(0, 12);
}
