import type { GraphQLResolveInfo } from 'graphql';

type Path = GraphQLResolveInfo['path'];

/** The parts of one response that are already JSON text, by their paths. */
export class Splices {
  private readonly below = new Map<string | number, Splices>();
  private text: string | undefined;

  add(path: Path, text: string): void {
    this.child('data').at(path).text = text;
  }

  /** As `JSON.stringify`, with each text in its place, unless an error has made that place or one above it null. */
  stringify(value: unknown): string {
    if (value === null) return 'null';
    if (this.text !== undefined) return this.text;
    if (this.below.size === 0) return JSON.stringify(value);
    const isList = Array.isArray(value);
    let text = '';
    for (const [key, item] of isList ? value.entries() : Object.entries(value as object)) {
      if (item === undefined) continue;
      text += (text && ',') + (isList ? '' : `"${key}":`);
      text += this.below.get(key)?.stringify(item) ?? JSON.stringify(item);
    }
    return isList ? `[${text}]` : `{${text}}`;
  }

  private at(path: Path | undefined): Splices {
    return path ? this.at(path.prev).child(path.key) : this;
  }

  private child(key: string | number): Splices {
    let child = this.below.get(key);
    if (!child) this.below.set(key, (child = new Splices()));
    return child;
  }
}
