import type { ArgBuilder, FieldRef, ArgumentRef, FieldMap, OutputType } from '@pothos/core';
import { badInput, MeanwhileError } from '../../errors.js';
import { type AnyFields, dynamicField, type DynamicField } from '../schema/dynamic.js';
import type { Pothos, Types } from '../schema/types.js';
import { Cursors, type Key } from './cursor.js';

const DEFAULT_PAGE = 100;
export const LARGEST_PAGE = 10_000;
/** The rows that are skipped are read all the same. */
const LARGEST_OFFSET = 100_000;

export interface PageArgs {
  readonly first?: number | null;
  readonly after?: string | null;
  readonly last?: number | null;
  readonly before?: string | null;
  readonly offset?: number | null;
}

export interface ReadRequest {
  readonly limit: number;
  /** Read from the end towards the start. */
  readonly backward: boolean;
  /** Only rows beyond this key, in the direction of reading. */
  readonly from?: Key;
  /** Only rows short of this key. */
  readonly to?: Key;
}

/** An ordered sequence that can be read from any point. */
export interface Sequence<Row extends { readonly key: Key }, Node> {
  /** Names the sequence and its order. A cursor fits only where this is the same. */
  readonly signature: string;
  read(request: ReadRequest): Promise<Row[]>;
  nodes(rows: readonly Row[]): readonly Node[] | Promise<readonly Node[]>;
  count(): number | Promise<number>;
}

function checkSize(size: number | null | undefined, argument: string): number | undefined {
  if (size === null || size === undefined) return undefined;
  if (size < 0) throw badInput(`"${argument}" is ${size}. Use a number from 0 to 10,000.`);
  if (size <= LARGEST_PAGE) return size;
  throw new MeanwhileError(
    'LIMIT_EXCEEDED',
    `"${argument}" is ${size}, but a page holds 10,000 at most. Follow the cursors for more.`,
  );
}

function checkOffset({ offset, first, last, before }: PageArgs): number {
  if (!offset) return 0;
  if (offset < 0) throw badInput(`"offset" is ${offset}. Use a number from 0 to 100,000.`);
  if (typeof last === 'number' || (typeof before === 'string' && typeof first !== 'number'))
    throw badInput('"offset" counts from the start, so it goes with "first" and not with "last".');
  if (offset <= LARGEST_OFFSET) return offset;
  throw new MeanwhileError(
    'LIMIT_EXCEEDED',
    `"offset" is ${offset}, but may be 100,000 at most. Follow the cursors for more.`,
  );
}

/** An item of a page. Its cursor is made only if it is asked for. */
interface Edge<Node> {
  readonly node: Node;
  readonly key: Key;
  readonly cursors: Cursors;
}

/** A Relay connection. Its arguments are checked at once, and nothing is read until a field needs it. */
export class Connection<Node, Row extends { readonly key: Key } = { readonly key: Key }> {
  private readonly first: number | undefined;
  private readonly last: number | undefined;
  private readonly after: Key | undefined;
  private readonly before: Key | undefined;
  private readonly backward: boolean;
  private readonly offset: number;
  private readonly cursors: Cursors;
  private read: Promise<{ rows: Row[]; hasMore: boolean; wasCut: boolean }> | undefined;
  private loaded: Promise<readonly Node[]> | undefined;

  constructor(
    private readonly sequence: Sequence<Row, Node>,
    args: PageArgs,
  ) {
    this.first = checkSize(args.first, 'first');
    this.last = checkSize(args.last, 'last');
    this.offset = checkOffset(args);
    this.cursors = new Cursors(sequence);
    this.after = this.cursors.decode(args.after, 'after');
    this.before = this.cursors.decode(args.before, 'before');
    this.backward =
      this.first === undefined && (this.last !== undefined || (this.before !== undefined && !this.after));
  }

  nodes(): Promise<readonly Node[]> {
    return (this.loaded ??= this.page().then(({ rows }) => this.sequence.nodes(rows)));
  }

  async edges(): Promise<Edge<Node>[]> {
    const [{ rows }, nodes] = [await this.page(), await this.nodes()];
    return nodes.map((node, i) => ({ node, key: rows[i].key, cursors: this.cursors }));
  }

  /** The cursor of the first row for 0, and of the last for -1. */
  async cursorAt(index: 0 | -1): Promise<string | undefined> {
    const row = (await this.page()).rows.at(index);
    return row && this.cursors.encode(row.key);
  }

  /** Whether any row lies beyond the page, towards the start or else towards the end. */
  async continues(backward: boolean): Promise<boolean> {
    const { rows, hasMore, wasCut } = await this.page();
    if (backward === this.backward ? hasMore : wasCut) return true;
    const [near, far] = backward ? [this.after, this.before] : [this.before, this.after];
    if (!near) return false;
    // All that lies between the cursors is on the page, so only what is outside them can be left.
    const edge = rows.at(backward ? 0 : -1)?.key;
    if (edge || !hasMore)
      return (await this.sequence.read({ limit: 1, backward, from: edge ?? far })).length > 0;
    const [outermost] = await this.sequence.read({ limit: 1, backward: !backward });
    const [inside] = await this.sequence.read({ limit: 1, backward: !backward, from: near });
    return outermost.key.join('\n') !== inside.key.join('\n');
  }

  count(): number | Promise<number> {
    return this.sequence.count();
  }

  private page(): Promise<{ rows: Row[]; hasMore: boolean; wasCut: boolean }> {
    const { backward, after, before, last, offset } = this;
    const size = (backward ? last : this.first) ?? DEFAULT_PAGE;
    const request = {
      limit: offset + size + 1,
      backward,
      from: backward ? before : after,
      to: backward ? after : before,
    };
    return (this.read ??= this.sequence.read(request).then((found) => {
      const rows = found.slice(offset, offset + size);
      const cut = !backward && last !== undefined ? Math.max(rows.length - last, 0) : 0;
      return {
        rows: backward ? rows.reverse() : cut > 0 ? rows.slice(cut) : rows,
        hasMore: found.length > offset + size,
        wasCut: cut > 0 || (offset > 0 && found.length > 0),
      };
    }));
  }
}

type ArgsFor<Name extends keyof PageArgs> = { [Each in Name]-?: ArgumentRef<Pothos, PageArgs[Each]> };

/** For a sequence that is only read forwards. */
export function forwardArgs(arg: ArgBuilder<Pothos>): ArgsFor<'first' | 'after' | 'offset'> {
  return {
    first: arg.int({ description: 'How many from the start: 100 by default, and 10,000 at most.' }),
    after: arg.string({ description: 'Only those after this cursor.' }),
    offset: arg.int({
      description: 'How many to skip first: 100,000 at most. Cursors cost less, and miss nothing.',
    }),
  };
}

export function pageArgs(arg: ArgBuilder<Pothos>): ArgsFor<keyof PageArgs> {
  return {
    ...forwardArgs(arg),
    last: arg.int({ description: 'How many from the end: 10,000 at most.' }),
    before: arg.string({ description: 'Only those before this cursor.' }),
  };
}

export function edgeFields(t: AnyFields, node: OutputType<Pothos>): FieldMap {
  return {
    cursor: dynamicField<Edge<unknown>>(t, {
      type: 'String',
      description: 'Its place in the list.',
      resolve: ({ cursors, key }) => cursors.encode(key),
      // A cursor has no character that JSON escapes.
      extensions: { print: ({ cursors, key }) => `"${cursors.encode(key)}"` },
    }),
    node: dynamicField<Edge<unknown>>(t, {
      type: node,
      description: 'The item.',
      resolve: (edge) => edge.node,
    }),
  };
}

/** The fields that every connection has. Without `edgeName` it has no `edges`. */
export function connectionFields(
  types: Types,
  t: AnyFields,
  node: OutputType<Pothos>,
  edgeName?: string,
): FieldMap {
  const pageInfo = types.object<Connection<unknown>>('PageInfo', 'Where a page is in its list.', (t) => ({
    hasNextPage: t.boolean({
      description: 'Whether any come after this page.',
      resolve: (page) => page.continues(false),
    }),
    hasPreviousPage: t.boolean({
      description: 'Whether any come before this page.',
      resolve: (page) => page.continues(true),
    }),
    startCursor: t.string({
      nullable: true,
      description: 'Pass this as `before` for the previous page.',
      resolve: (page) => page.cursorAt(0),
    }),
    endCursor: t.string({
      nullable: true,
      description: 'Pass this as `after` for the next page.',
      resolve: (page) => page.cursorAt(-1),
    }),
  }));
  const edge = (name: string): OutputType<Pothos> =>
    types.object<Edge<unknown>>(name, 'An item of a page, with its cursor.', (t) => edgeFields(t, node));
  const field = (options: DynamicField<Connection<unknown>, object>): FieldRef<Pothos> =>
    dynamicField(t, options);
  return {
    nodes: field({
      type: [node],
      description: 'The items of this page.',
      resolve: (page) => page.nodes(),
    }),
    ...(edgeName && {
      edges: field({
        type: [edge(edgeName)],
        description: 'The same items, with their cursors.',
        resolve: (page) => page.edges(),
      }),
    }),
    pageInfo: field({
      type: pageInfo,
      description: 'Where this page is in the list.',
      resolve: (page) => page,
    }),
    totalCount: field({
      type: 'Int',
      description: 'How many there are on all pages together.',
      resolve: (page) => page.count(),
    }),
  };
}
