import { type ASTNode, GraphQLError } from 'graphql';
import { quote } from '../../errors.js';
import { isJsonObject, type JsonObject, MAX_NESTING, nestsDeeper, parseJson } from '../../values/json.js';
import type { Applied } from './directives.js';

/** A JSON object that is being built from parts of the SDL. It is an error for two parts to set the same key. */
export class JsonBuilder {
  private readonly entries = new Map<string, { value: unknown; node: ASTNode }>();

  set(key: string, value: unknown, node: ASTNode): void {
    if (this.entries.has(key)) throw new GraphQLError(`${quote(key)} is given twice.`, { nodes: node });
    this.entries.set(key, { value, node });
  }

  /** Adds the keys in the `json` argument of `@metadata` or `@keywords`: an object, or JSON text of one. */
  include({ name, args, node }: Applied): void {
    const refuse = (reason: string): GraphQLError =>
      new GraphQLError(`The "json" of @${name} ${reason}.`, { nodes: node });
    let { json } = args;
    try {
      if (typeof json === 'string') json = parseJson(json);
    } catch (error) {
      throw refuse(`is not valid JSON: ${(error as Error).message.replace(/\s+/g, ' ')}`);
    }
    if (!isJsonObject(json)) throw refuse('must be an object, or a string with the JSON of one');
    if (nestsDeeper(json, MAX_NESTING)) throw refuse(`may nest ${MAX_NESTING} levels deep at most`);
    for (const [key, value] of Object.entries(json)) this.set(key, value, node);
  }

  get(key: string): unknown {
    return this.entries.get(key)?.value;
  }

  /** The part of the SDL that gave a key. */
  nodeOf(key: string): ASTNode | undefined {
    return this.entries.get(key)?.node;
  }

  toJson(): JsonObject {
    return Object.fromEntries([...this.entries].map(([key, { value }]) => [key, value]));
  }
}
