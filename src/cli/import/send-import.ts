import { randomUUID } from 'node:crypto';
import { json } from 'node:stream/consumers';
import { inputOf, type Sources } from '../../formats/input/sources.js';
import type { ImportReport, ImportSource, Rejection } from '../../formats/types.js';
import { callServer } from '../remote.js';

/**
 * Sends files and a schema to a running server as one multipart form, and so as one commit. The form is not a
 * `FormData`, which cannot stream standard input.
 */
export async function sendImport(
  server: string,
  files: Sources,
  parameters: Readonly<Record<string, unknown>>,
): Promise<ImportReport & { readonly rejections?: readonly Rejection[] }> {
  const boundary = randomUUID();
  async function* part(field: string, source: ImportSource): AsyncGenerator<string | Uint8Array> {
    const input = inputOf(source);
    const filename = encodeURIComponent(input.name).replace(
      /['()*]/g,
      (mark) => `%${mark.charCodeAt(0).toString(16)}`,
    );
    yield `--${boundary}\r\nContent-Disposition: form-data; name="${field}"; filename*=UTF-8''${filename}\r\n\r\n`;
    yield* input.open();
    yield '\r\n';
  }
  async function* form(): AsyncGenerator<string | Uint8Array> {
    if (files.schema) yield* part('schema', files.schema);
    for (const source of files.data) yield* part('file', source);
    yield `--${boundary}--\r\n`;
  }
  const headers = { 'content-type': `multipart/form-data; boundary=${boundary}` };
  return (await json(callServer(server, '/import', { parameters, headers, body: form() }))) as ImportReport;
}
