import { termFromId, Writer } from 'n3';
import type { Schema } from '../../model/schema.js';
import { inBatches } from '../input/batches.js';
import type { Scratch } from '../input/scratch.js';
import type { TextFile } from '../input/text-file.js';
import type { Note, Reading } from '../reading.js';
import type { Entry, EntrySource } from '../load/entry.js';
import type { FileOptions } from '../types.js';
import { ResourceJson } from './resource-json.js';
import { isListCell, type Resource, Resources } from './resources.js';
import { type Statement, StatementIndex } from './statement-index.js';
import { idOfIri } from './terms.js';
import { POINT } from './vocabulary.js';

const BATCH_SIZE = 64 * 1024;

export async function openRdf(
  files: readonly TextFile[],
  scratch: Scratch,
  reading: Reading,
): Promise<RdfFiles> {
  return new RdfFiles(await StatementIndex.read(files, scratch, reading), reading.options, reading.note);
}

/** The RDF files of an import, which make one graph. Each subject is a document, or part of one. */
export class RdfFiles implements EntrySource {
  readonly whole = 'RDF';
  /** Points that are linked to but not described, which inference finds. */
  barePoints: ReadonlyMap<string, Statement> = new Map();
  private resources: Resources | undefined;

  constructor(
    readonly subjects: StatementIndex,
    private readonly options: FileOptions,
    private readonly note: Note,
  ) {}

  /** Fixes the schema by which each subject's class is chosen. */
  resourcesFor(known: Schema): Resources {
    return (this.resources = new Resources(this.subjects, known, this.options.className));
  }

  async *entries(schema: Schema): AsyncGenerator<Entry[]> {
    yield* inBatches(this.read(schema), ({ record }) => record.size ?? 0, BATCH_SIZE);
  }

  /** What may be part of another subject waits until all that could hold it have been read. */
  private *read(schema: Schema): Generator<Entry> {
    const resources = this.resources ?? this.resourcesFor(schema);
    const parts = new Set<string>();
    const entryOf = (id: string, resource: Resource): Entry => {
      const converter = new ResourceJson(resources, schema, this.note);
      const json = converter.object(resource, schema.findClass(resource.className));
      json['@id'] = idOfIri(schema.context, id);
      for (const part of converter.parts) parts.add(part);
      const { problems } = converter;
      return this.entry(id, resource.statements, json, problems.length > 0 ? problems : undefined);
    };

    const hasSubdocuments = [...schema.classes.values()].some(({ subdocument }) => subdocument);
    const untyped: string[] = [];
    const dependent: string[] = [];
    for (const id of this.subjects.ids()) {
      const resource = resources.get(id);
      if (isListCell(resource.statements) || schema.findClass(resource.className)?.subdocument)
        dependent.push(id);
      else if (!resource.typed && hasSubdocuments) untyped.push(id);
      else yield entryOf(id, resource);
    }
    for (const id of untyped) if (!parts.has(id)) yield entryOf(id, resources.get(id));
    for (const id of dependent) {
      if (parts.has(id)) continue;
      const { statements } = resources.get(id);
      const [{ file, line }] = statements;
      const message = 'It is part of a list or a subdocument, but no document holds it.';
      yield this.entry(id, statements, undefined, [{ code: 'INVALID_DOCUMENT', file, line, id, message }]);
    }
    for (const [id, { file, line }] of this.barePoints)
      yield {
        from: this,
        file,
        record: { line, text: '' },
        json: { '@type': POINT, '@id': idOfIri(schema.context, id) },
      };
  }

  private entry(
    id: string,
    statements: readonly Statement[],
    json: unknown,
    problems: Entry['problems'],
  ): Entry {
    return { from: this, file: statements[0].file, record: new Subject(id, statements), json, problems };
  }
}

class Subject {
  readonly line: number;
  readonly size: number;

  constructor(
    private readonly id: string,
    private readonly statements: readonly Statement[],
  ) {
    this.line = statements[0].line;
    this.size = statements.reduce((sum, { object }) => sum + 16 + object.value.length, 0);
  }

  /** As N-Triples, made only for a subject that is rejected. */
  get text(): string {
    const writer = new Writer({ format: 'N-Triples' });
    const subject = termFromId(this.id) as never;
    return this.statements
      .map(({ predicate, object }) =>
        writer.quadToString(subject, termFromId(predicate) as never, object as never),
      )
      .join('');
  }
}
