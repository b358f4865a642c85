import { type ErrorCode, quote } from '../errors.js';
import { expectText } from '../values/text-types.js';
import { type Branch, fingerprint, isTree, type Tree, treesIn } from './document-tree.js';
import { checkId, freshSuffix, isSubdocumentId, keySuffix, sha256, subdocumentId } from './ids.js';
import { entityOf, periodId } from './periods.js';
import { describeInversion, isPlainlyInOrder, placeRecord } from './place.js';
import type { Schema } from './schema.js';
import { isValueHashId, terminusSuffix } from './terminus-ids.js';
import type { DocumentRecord, Property, Slot } from './types.js';

export interface Alias {
  readonly id: string;
  /** Whether the document chose between the two ids by giving an `@id`. */
  readonly chosen: boolean;
}

interface Reporter {
  report(field: string | undefined, value: unknown, message: string, code?: ErrorCode): void;
}

/** Gives a checked document and its subdocuments their ids, and makes a record of each. */
export class RecordBuilder {
  readonly records: DocumentRecord[] = [];
  alias: Alias | undefined;
  formerId: string | undefined;

  constructor(
    private readonly schema: Schema,
    private readonly reporter: Reporter,
  ) {}

  /** The end of the id, where the class's key decides it. */
  private suffixOf(tree: Tree): string | undefined {
    const { key } = tree.type;
    if ('fields' in key)
      return keySuffix(
        key.kind,
        key.fields.map(({ slot }) => tree.values[slot] as Slot),
      );
    return key.kind === 'ValueHash' ? sha256(fingerprint(tree)) : undefined;
  }

  idOf(tree: Tree): string {
    const { type } = tree;
    const given =
      tree.id === undefined || tree.id === null
        ? undefined
        : this.schema.context.compact(expectText(tree.id, '@id'));
    const suffix = this.suffixOf(tree);
    if (suffix === undefined) return given ?? type.base + freshSuffix();
    const isPeriod = type.placement?.periods;
    const ours = isPeriod ? periodId(type.base + suffix, type, tree.values as Slot[]) : type.base + suffix;
    if (isPeriod && given !== undefined && entityOf(given) === entityOf(ours)) {
      if (given !== ours) this.formerId = given;
      return ours;
    }
    const other = isPeriod ? undefined : terminusSuffix(this.schema, type, tree.values as Slot[]);
    const theirs = other === undefined ? ours : type.base + other;
    const chosen = given !== undefined;
    if (given === undefined || given === ours) {
      if (theirs !== ours) this.alias = { id: theirs, chosen };
      return ours;
    }
    if (given === theirs || isValueHashId(type, given)) {
      this.alias = { id: ours, chosen };
      return given;
    }
    const fields = 'fields' in type.key ? type.key.fields.map(({ name }) => name).join(', ') : undefined;
    const message =
      `The key makes the id ${quote(ours)}, not ${quote(given)}. ` +
      'A key cannot change: create a new document and delete this one.';
    this.reporter.report(fields ?? '@id', given, message, 'KEY_CHANGED');
    return ours;
  }

  flatten(tree: Tree, id: string): void {
    const { type, path, values } = tree;
    const record = { id: checkId(id), type, values: values as Slot[] };
    this.records.push(record);
    for (const property of type.properties.values()) {
      if (property.target?.subdocument)
        values[property.slot] = this.detach(values[property.slot], id, property);
    }
    if (isPlainlyInOrder(record)) return;
    // A span that takes an end from a linked point is checked again later, when the point's time is known.
    const span = placeRecord(record, this.schema.zone, () => undefined);
    if (span.start > span.end) {
      const { field, value, message } = describeInversion(record, span);
      this.reporter.report(path + field, value, message);
    }
  }

  /** Makes a record of each subdocument in a slot, and replaces the subdocument with its id. */
  private detach(slot: Branch, owner: string, property: Property): Branch {
    const ids = this.subdocumentIds(treesIn(slot), owner, property);
    const visit = (branch: Branch): Branch => {
      if (!isTree(branch)) return Array.isArray(branch) ? branch.map(visit) : branch;
      this.flatten(branch, ids.get(branch)!);
      return ids.get(branch)!;
    };
    return visit(slot);
  }

  /**
   * A subdocument keeps its `@id` if that fits its owner, property and key. Any other gets an id from its key, or
   * else the next free number.
   */
  private subdocumentIds(trees: readonly Tree[], owner: string, property: Property): Map<Tree, string> {
    const ids = new Map<Tree, string>();
    const taken = new Set<string>();
    const isOrdered = property.container === 'list' || property.container === 'array';
    const idWith = ({ type }: Tree, suffix: string): string =>
      subdocumentId(owner, property.name, type, suffix);
    for (const tree of trees) {
      const given = typeof tree.id === 'string' ? this.schema.context.compact(tree.id) : '';
      const suffix = isOrdered ? undefined : this.suffixOf(tree);
      if (suffix === undefined) {
        if (taken.has(given) || !isSubdocumentId(given, owner, property.name, tree.type)) continue;
        taken.add(given);
        ids.set(tree, given);
        continue;
      }
      const id = idWith(tree, suffix);
      if (taken.has(id))
        this.reporter.report(
          tree.path.slice(0, -1),
          id,
          `Two subdocuments have the id ${quote(id)}.`,
          'DUPLICATE_ID',
        );
      const theirs = idWith(tree, terminusSuffix(this.schema, tree.type, tree.values as Slot[]) ?? suffix);
      taken.add(id);
      ids.set(tree, given === theirs ? given : id);
    }
    let number = 0;
    for (const [position, tree] of trees.entries()) {
      if (ids.has(tree)) continue;
      number = Math.max(number, position);
      while (taken.has(idWith(tree, String(number)))) number++;
      ids.set(tree, idWith(tree, String(number++)));
    }
    return ids;
  }
}
