import { on } from 'node:events';
import { pipeline, type Readable } from 'node:stream';
import { Busboy } from '@fastify/busboy';
import { badInput, MeanwhileError } from '../errors.js';
import { readUpload } from './body.js';
import type { Call } from './route.js';

type FormPart = [field: string, content: Readable, filename: string | undefined];

export const isForm = ({ request }: Call): boolean =>
  /^multipart\//i.test(request.headers['content-type'] ?? '');

/** Passes each part of a multipart form to `take`, in order. `take` must read the part to its end, or throw. */
export async function readForm(
  call: Call,
  take: (...part: FormPart) => Promise<void>,
  body = readUpload(call),
): Promise<void> {
  try {
    const headers = { 'content-type': call.request.headers['content-type']! };
    const form = new Busboy({ headers, preservePath: true, isPartAFile: () => true });
    const parts = on(form, 'file', { close: ['finish'] }) as AsyncIterable<FormPart>;
    const failure = new Promise<never>((_, reject) => {
      form.on('file', (_field, content) => content.on('error', reject));
      pipeline(body, form, (error) => error && reject(error));
    });
    const takeAll = async (): Promise<void> => {
      for await (const part of parts) await take(...part);
    };
    await Promise.race([takeAll(), failure]);
  } catch (error) {
    if (error instanceof MeanwhileError || (error as NodeJS.ErrnoException).syscall) throw error;
    throw badInput(`The body is not a whole multipart form: ${(error as Error).message}.`);
  }
}
