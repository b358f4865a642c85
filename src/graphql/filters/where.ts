import type { InputFieldMap } from '@pothos/core';
import { allOf, ANYTHING, type Filter, not, NOTHING } from '../../engine/documents/filter.js';
import { badInput } from '../../errors.js';
import type { BackLink } from '../../model/schema.js';
import type { ClassType, Property } from '../../model/types.js';
import type { Value } from '../../values/datatype.js';
import { complement, intersectSets, PRESENT, setContains } from '../../order-keys/range.js';
import { havingInput } from '../aggregates/group-choice.js';
import { idsMeant } from '../documents/bare-keys.js';
import { plainId } from '../ids/versioned-ids.js';
import { aOrAn } from '../schema/article.js';
import type { Operands } from '../execution/scope.js';
import type { Input, Loose, Types } from '../schema/types.js';
import { readHaving } from './child-figures.js';
import { listFilter, operatorFilter, valueFilter } from './operator-types.js';
import { operatorsIn, readOperators } from './operators.js';
import { readRelated, timelineFilter } from './related.js';
import { propertyAt } from './single-fields.js';
import { readWhen, whenFilter } from './when.js';

export function whereInput(types: Types, type: ClassType): Input<Loose> {
  const { names } = types;
  const several = (item: ClassType): Input<Loose> =>
    listFilter(
      types,
      names.type(item, 'ListFilter'),
      () => whereInput(types, item),
      (t) => ({
        having: t.field({
          type: havingInput(types, item),
          description:
            'On a back-link: conditions on the figures of its documents. With none, the count is 0.',
        }),
        where: t.field({ type: whereInput(types, item), description: 'Which documents count for `having`.' }),
      }),
    );
  return types.input(
    names.type(type, 'Where'),
    `Conditions on ${aOrAn(type.name)}. All of them apply together.`,
    (t) => {
      const self = whereInput(types, type);
      const fields: InputFieldMap = {
        and: t.field({ type: [self], description: 'All of these hold.' }),
        or: t.field({ type: [self], description: 'At least one of these holds.' }),
        not: t.field({
          type: self,
          description:
            'This does not hold. A document with an absent value meets the opposite of a comparison on it.',
        }),
        id: t.field({
          type: operatorFilter(types, 'IDFilter', 'ID', 'ID'),
          description: 'Conditions on its id.',
        }),
      };
      if (types.isTemporal(type))
        fields.when = t.field({
          type: whenFilter(types, () => timelineFilter(types, (each) => whereInput(types, each))),
          description: 'Conditions on its place in time.',
        });
      for (const property of type.properties.values()) {
        const { name, target, many } = property;
        fields[names.field(type, name)] = t.field({
          type: target ? (many ? several(target) : whereInput(types, target)) : valueFilter(types, property),
          description: target && !many ? `Its ${name} exists and meets this.` : `Conditions on its ${name}.`,
        });
      }
      for (const [name, { source, property }] of types.backLinks(type)) {
        fields[name] = t.field({
          type: several(source),
          description: `Conditions on each ${source.name} whose ${property.name} it is.`,
        });
      }
      return fields;
    },
  );
}

/** Compiles a `where` argument. */
export function readWhere(
  types: Types,
  type: ClassType,
  input: Loose | null | undefined,
  operands: Operands,
): Promise<Filter> | Filter {
  return input ? new WhereReader(types, operands).read(type, input, 'where') : ANYTHING;
}

const fieldTables = new WeakMap<ClassType, Map<string, Property | BackLink>>();

class WhereReader {
  constructor(
    private readonly types: Types,
    private readonly operands: Operands,
  ) {}

  async read(type: ClassType, input: Loose, path: string): Promise<Filter> {
    const parts: Filter[] = [];
    for (const name in input) {
      if (input[name] !== undefined)
        parts.push(await this.readField(type, name, input[name] as Loose | null, `${path}.${name}`));
    }
    return allOf(parts);
  }

  private async readField(type: ClassType, name: string, input: Loose | null, path: string): Promise<Filter> {
    const field = this.fieldsOf(type).get(name);
    if (input === null) {
      if (!field || 'source' in field || field.many) return ANYTHING;
      const remedy = field.target ? `not: {${name}: {}}` : `${name}: {isNull: true}`;
      throw badInput(
        `"${path}" is null. To find those that have none, write ${remedy}. For no condition, leave it out.`,
      );
    }
    if (name === 'and' || name === 'or') {
      const parts: Filter[] = [];
      for (const [i, part] of (input as unknown as Loose[]).entries())
        parts.push(await this.read(type, part, `${path}[${i}]`));
      return { kind: name, parts };
    }
    if (name === 'not') return not(await this.read(type, input, path));
    if (name === 'when') return this.readTime(type, input, path);
    if (!field) return this.readIds(type, input, path);
    if ('source' in field) {
      const { source, property } = field;
      propertyAt(this.operands, source, property);
      return this.readList(source, input, path, (filter) => ({
        kind: 'backLink',
        source,
        property: property.name,
        filter,
      }));
    }
    const property = propertyAt(this.operands, type, field);
    // An enum compares in today's order, as it sorts, whatever it was at the commit that is being read.
    if (!field.target)
      return this.readValues(field.enum ? { ...property, enum: field.enum } : property, input, path);
    const link = (filter: Filter): Filter => ({ kind: 'link', property: property.name, filter });
    return field.many
      ? this.readList(field.target, input, path, link)
      : link(await this.read(field.target, input, path));
  }

  private async readTime(type: ClassType, { some, none, ...own }: Loose, path: string): Promise<Filter> {
    const related = (input: unknown, name: string): Promise<Filter[]> | Filter[] =>
      input
        ? readRelated(
            this.types,
            type,
            [input as Loose, `${path}.${name}`],
            this.operands,
            this.read.bind(this),
          )
        : [];
    const parts = [await readWhen(type, own, path, this.operands), ...(await related(some, 'some'))];
    return allOf([...parts, ...(await related(none, 'none')).map(not)]);
  }

  private readIds(type: ClassType, input: Loose, path: string): Filter {
    const { scope, isRule } = this.operands;
    const parts = operatorsIn(input, path).map(([operator, operand]): Filter => {
      if (operator === 'isNull') return operand ? NOTHING : ANYTHING;
      const ids = [operand]
        .flat()
        .flatMap((id) =>
          idsMeant(scope.view.schema, type, plainId(String(id))).slice(0, isRule ? 1 : undefined),
        );
      return operator === 'eq' || operator === 'in' ? { kind: 'id', ids } : not({ kind: 'id', ids });
    });
    return allOf(parts);
  }

  private async readList(
    item: ClassType,
    { having, where, ...input }: Loose,
    path: string,
    some: (filter: Filter) => Filter,
  ): Promise<Filter> {
    const parts: Filter[] = [];
    if (where && !having)
      throw badInput(`"${path}.where" needs "having". To ask that one of them meet it, write "some".`);
    if (having) {
      const link = some(await this.read(item, (where ?? {}) as Loose, `${path}.where`));
      if (link.kind !== 'backLink')
        throw badInput(`"${path}" is not a back-link, so it cannot take "having".`);
      parts.push({ ...link, having: readHaving(this.types, item, having as Loose, this.operands) });
    }
    for (const [quantifier, condition] of operatorsIn(input, path)) {
      const filter = await this.read(item, condition as Loose, `${path}.${quantifier}`);
      parts.push(
        quantifier === 'some' ? some(filter) : not(some(quantifier === 'every' ? not(filter) : filter)),
      );
    }
    return allOf(parts);
  }

  private readValues(property: Property, input: Loose, path: string): Filter {
    const { operands } = this;
    const slice = { kind: 'value', property: property.name } as const;
    if (!property.many) return { ...slice, ...readOperators(operands, property, input, path) };
    const parts = operatorsIn(input, path).map(([quantifier, condition]): Filter => {
      const { ranges, tests } = readOperators(
        operands,
        property,
        condition as Loose,
        `${path}.${quantifier}`,
      );
      const some: Filter = { ...slice, ranges: intersectSets(ranges, [PRESENT]), tests };
      if (quantifier !== 'every') return quantifier === 'some' ? some : not(some);
      if (tests.length === 0) return not({ ...slice, ranges: intersectSets(complement(ranges), [PRESENT]) });
      const label = `not (${tests.map((test) => test.label).join(' and ')})`;
      const fails = {
        label,
        holds: (value: Value) =>
          !setContains(ranges, property.datatype.key(value)) || !tests.every((test) => test.holds(value)),
      };
      return not({ ...slice, ranges: [PRESENT], tests: [fails] });
    });
    return allOf(parts);
  }

  private fieldsOf(type: ClassType): Map<string, Property | BackLink> {
    let table = fieldTables.get(type);
    if (!table) {
      const properties = [...type.properties.values()].map(
        (property) => [this.types.names.field(type, property.name), property] as const,
      );
      fieldTables.set(
        type,
        (table = new Map<string, Property | BackLink>([...properties, ...this.types.backLinks(type)])),
      );
    }
    return table;
  }
}
