/** A query may ignore a condition that came out empty. A bulk write may not, since it would change more than was meant. */
import {
  getNamedType,
  type GraphQLInputType,
  type GraphQLResolveInfo,
  isInputObjectType,
  isLeafType,
} from 'graphql';
import { conjuncts, type Filter } from '../../engine/documents/filter.js';
import { badInput } from '../../errors.js';
import type { ClassType } from '../../model/types.js';
import { complement, intersectSets, PRESENT } from '../../order-keys/range.js';
import { compilePattern } from '../../values/pattern.js';
import { searchFor } from '../filters/search.js';
import type { Loose } from '../schema/types.js';

/** Where a condition stands in the whole. */
interface Place {
  readonly path: string;
  /** Whether it is under an odd number of `not` and `none`, where a condition that nothing meets lets everything through. */
  readonly isNegated: boolean;
  /** Set under `all: true`, where `{}` and `and: []` are ways to say that there is no condition. */
  readonly allowsEmpty: boolean;
}

const isEmptyList = (operand: unknown): boolean => Array.isArray(operand) && operand.length === 0;

const givenIn = (input: object): [string, unknown][] =>
  Object.entries(input).filter(([, value]) => value !== undefined);

/** For each operator that can, whether an operand makes it hold for every value. */
const HOLDS_FOR_ALL: Record<string, (operand: unknown) => boolean> = {
  notIn: isEmptyList,
  gte: (operand) => operand === '',
  startsWith: (operand) => operand === '',
  contains: (operand) => operand === '',
  search: (operand) => searchFor(String(operand))(''),
  regex: (operand) => matchesAnyText(String(operand)),
};

/** Refuses a `where` with any part that says nothing. */
export function checkNoEmptyCondition(
  where: unknown,
  all: boolean,
  { parentType, fieldName }: GraphQLResolveInfo,
): void {
  const { type } = parentType.getFields()[fieldName].args.find(({ name }) => name === 'where')!;
  check(where, type, { path: 'where', isNegated: false, allowsEmpty: all });
}

function check(input: unknown, declared: GraphQLInputType, place: Place): void {
  const type = getNamedType(declared);
  if (!isInputObjectType(type) || typeof input !== 'object' || input === null) return;
  const [fields, entries] = [type.getFields(), givenIn(input)];
  const isWhere = 'and' in fields;
  // JSON has no undefined, so `{eq: undefined}` in a variable comes as `{}`.
  if (!isWhere && entries.every(([, value]) => value === null)) throw widens(place.path, 'has no condition');
  for (const [name, value] of entries) {
    const path = `${place.path}.${name}`;
    const isNegated = place.isNegated !== (name === (isWhere ? 'not' : 'none'));
    if (value === null) {
      if (isWhere || ['some', 'every', 'none'].includes(name) || type.name === 'TimeSpanFilter')
        throw widens(path, 'is null');
    } else if (isWhere && (name === 'and' || name === 'or')) {
      checkParts(name, value as Loose[], type, { ...place, path });
    } else if (
      isLeafType(getNamedType(fields[name].type)) &&
      (HOLDS_FOR_ALL[name]?.(value) || (name === 'in' && isNegated && isEmptyList(value)))
    ) {
      throw widens(path, `is ${JSON.stringify(value)} and so rules nothing out`);
    } else if (!isWhere && name === 'every' && givenIn(value as object).length === 0) {
      throw widens(path, 'has no condition');
    } else {
      check(value, fields[name].type, { ...place, path, isNegated });
    }
  }
}

function checkParts(name: 'and' | 'or', parts: readonly Loose[], type: GraphQLInputType, place: Place): void {
  const { path, isNegated, allowsEmpty } = place;
  const refusesEmpty = !allowsEmpty && !isNegated;
  if (parts.length === 0 && (name === 'and' ? refusesEmpty : isNegated)) throw widens(path, 'is empty');
  for (const [i, part] of parts.entries()) {
    if (refusesEmpty && givenIn(part).length === 0) throw widens(`${path}[${i}]`, 'has no condition');
    check(part, type, { ...place, path: `${path}[${i}]` });
  }
}

function widens(path: string, fault: string): Error {
  return badInput(
    `"${path}" ${fault}, which would widen the write. Give it a condition, or remove it. ` +
      'To write every document, leave "where" out and say "all: true".',
  );
}

/** A pattern such as `^` or `.*` matches empty text, text of every ASCII character, and text that it cannot have named. */
function matchesAnyText(source: string): boolean {
  const pattern = compilePattern(source);
  const ascii = String.fromCharCode(...Array.from({ length: 95 }, (_, i) => 32 + i));
  return ['', ascii, '\u{10fffd}', source.replaceAll('\n', '')].every((text) => pattern.matcher(text).find());
}

/** On an optional link, `{}` asks that there be one. On a required link it says nothing, and is refused. */
export function checkNoEmptyLink(type: ClassType, filter: Filter): void {
  if (filter.kind === 'and' || filter.kind === 'or')
    for (const part of filter.parts) checkNoEmptyLink(type, part);
  if (filter.kind === 'backLink' || filter.kind === 'related') checkNoEmptyLink(filter.source, filter.filter);
  if (filter.kind !== 'link') return;
  const { name, container, target } = type.properties.get(filter.property)!;
  if (container === 'one' && conjuncts(filter.filter).length === 0) throw widens(name, 'has no condition');
  checkNoEmptyLink(target!, filter.filter);
}

/** Whether a filter has no condition: it holds for every document, whatever the data. */
export const isUnconditional = (type: ClassType, filter: Filter): boolean => verdictOf(type, filter) === true;

/** True if a filter holds for every document, false if for none, and undefined if that depends on the data. */
function verdictOf(type: ClassType, filter: Filter): boolean | undefined {
  switch (filter.kind) {
    case 'and':
    case 'or': {
      const [decisive, verdicts] = [filter.kind === 'or', filter.parts.map((part) => verdictOf(type, part))];
      return verdicts.includes(decisive) ? decisive : verdicts.includes(undefined) ? undefined : !decisive;
    }
    case 'not': {
      const verdict = verdictOf(type, filter.part);
      return verdict === undefined ? undefined : !verdict;
    }
    case 'id':
      return filter.ids.length === 0 ? false : undefined;
    case 'value': {
      const isRequired = type.properties.get(filter.property)!.container === 'one';
      const allowsAll =
        !filter.tests?.length && intersectSets(complement(filter.ranges), [PRESENT]).length === 0;
      return filter.ranges.length === 0 ? false : (isRequired && allowsAll) || undefined;
    }
    case 'link': {
      const { container, target } = type.properties.get(filter.property)!;
      const verdict = verdictOf(target!, filter.filter);
      return verdict === false || container === 'one' ? verdict : undefined;
    }
    case 'backLink':
      return !filter.having && verdictOf(filter.source, filter.filter) === false ? false : undefined;
    default:
      return undefined;
  }
}
