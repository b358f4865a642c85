/** The plan as it is printed: each class that is new, and each change to one that is stored. */
import { recipesOf } from '../../model/recipes.js';
import type { Schema } from '../../model/schema.js';
import type { ClassType, Property } from '../../model/types.js';
import type { Profiler } from '../profile/profiler.js';
import type { ImportPlan } from './plan.js';

/** `profiler` is given where the schema was inferred. */
export function describeClasses(before: Schema, { schema }: ImportPlan, profiler?: Profiler): string[] {
  const described = [...schema.classes.values()].flatMap((type) => {
    const was = before.classes.get(type.name);
    const changes = was ? changesIn(was, type) : [];
    if (was)
      return changes.length > 0
        ? [`${profiler ? 'Widened' : 'Changed'} ${type.name}:`, ...changes].join('\n')
        : [];
    const hasIds = profiler !== undefined && profiler.classes.get(type.name)?.ids.total !== 0;
    return type.abstract ? [] : describeClass(profiler ? 'Inferred' : 'Added', type, hasIds);
  });
  const gone = [...before.classes.keys()].filter((name) => !schema.classes.has(name));
  return [...described, ...gone.map((name) => `Removed the class ${name}.`)];
}

function describeClass(verb: string, type: ClassType, hasIds: boolean): string {
  const { name, placement, properties, subdocument } = type;
  const identity = subdocument
    ? 'a subdocument'
    : hasIds
      ? 'with the ids that it was given'
      : describeKey(type);
  const width = Math.max(...[...properties.keys()].map(({ length }) => length));
  const lines = [...properties.values()].map((each) => `  ${each.name.padEnd(width)}  ${describeType(each)}`);
  const time = subdocument && !placement ? '' : `, ${describePlacement(type)}`;
  return [`${verb} ${name}, ${identity}${time}:`, ...lines].join('\n');
}

function describeKey({ key, placement }: ClassType): string {
  if (!('fields' in key)) return 'with no key';
  const names = key.fields.map(({ name }) => name).join(', ');
  return placement?.periods ? `with periods for each ${names}` : `keyed by ${names}`;
}

export function changesIn(before: ClassType, after: ClassType): string[] {
  const lines = [...after.properties.values()].flatMap((property) => {
    const old = before.properties.get(property.name);
    const [was, is] = [old && describeType(old), describeType(property)];
    return was === is ? [] : `  ${property.name} ${was ? `was ${was}, and is` : 'is new:'} ${is}`;
  });
  for (const name of before.properties.keys())
    if (!after.properties.has(name)) lines.push(`  ${name} is gone`);
  for (const describe of [describePlacement, describeKey])
    if (describe(before) !== describe(after))
      lines.push(`  it is ${describe === describeKey ? 'a class ' : ''}${describe(after)}`);
  return lines;
}

function describePlacement(type: ClassType): string {
  const { placement } = type;
  if (!placement) return 'with no place in time';
  const recipes = recipesOf(type);
  const time = ({ name }: Property): string => {
    const { from, plus } = recipes.get(name) ?? {};
    return from ? `${name} (${plus ? `${from[0]} plus ${plus}` : from.join('+')})` : name;
  };
  if (placement.kind === 'point') return `a point in time at ${time(placement.at)}`;
  if (placement.kind === 'period') return `an interval in ${placement.period.name}`;
  const side = (properties: readonly Property[], open: string): string =>
    properties.map(time).join(' or ') || open;
  return `an interval from ${side(placement.start, '-∞')} to ${side(placement.end, '+∞')}${placement.endInclusive ? ' inclusive' : ''}`;
}

function describeType({ container, target, foreign, datatype, enum: choices }: Property): string {
  const link = target && (target.subdocument ? target.name : `link to ${target.name}`);
  const range = link ?? foreign ?? choices?.name ?? datatype.name;
  return container === 'one' ? range : `${range} (${container})`;
}
