import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Caller } from '../../caller.js';
import { badInput, quote } from '../../errors.js';
import { isJsonObject } from '../../values/json.js';

/** The operations of a persisted-query manifest. Callers other than admins may run only these. */
export class TrustedDocuments {
  private readonly byId = new Map<string, string>();
  private readonly texts = new Set<string | undefined>();

  /** `source` is a manifest, or the path of one. */
  constructor(source: string | object) {
    for (const [id, text] of readManifest(source)) {
      // A client that sends automatic persisted queries names a text by its hash.
      this.byId.set(hash('sha256', text), text).set(id.replace(/^sha256:/, ''), text);
      this.texts.add(text);
    }
  }

  /** Whether a caller is restricted to the manifest. Only a caller with an admin's token is not. */
  binds(caller: Caller): boolean {
    return caller.membership !== undefined;
  }

  named(id: string): string | undefined {
    return this.byId.get(id.replace(/^sha256:/, ''));
  }

  has(text: string | undefined): boolean {
    return this.texts.has(text);
  }
}

/** Apollo's manifest has a list of `operations`. Relay's and Code Generator's are objects of texts by id. */
function readManifest(source: string | object): [id: string, text: string][] {
  const name = typeof source === 'string' ? source : 'The manifest of trusted documents';
  let manifest: unknown = source;
  try {
    if (typeof source === 'string')
      manifest = JSON.parse(readFileSync(source, 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    throw badInput(`${name} cannot be read as a manifest: ${(error as Error).message}`);
  }
  if (!isJsonObject(manifest)) throw badInput(`${name} must be a JSON object.`);
  const entries = Array.isArray(manifest.operations)
    ? manifest.operations.map((operation) => [operation?.id, operation?.body])
    : Object.entries(manifest);
  return entries.map(([id, text]) => {
    if (typeof id === 'string' && typeof text === 'string' && text !== '') return [id, text];
    throw badInput(
      `${name} is no manifest of persisted queries: ${quote(id)} does not name a document's text.`,
    );
  });
}
