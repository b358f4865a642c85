import type { ClassType, Placement, Property } from '../../model/types.js';

/** A class in a few lines, for the user to check. */
export function describeClass(
  { name, key, placement, properties, subdocument }: ClassType,
  hasIds: boolean,
): string {
  const identity = subdocument
    ? 'a subdocument'
    : 'fields' in key
      ? `keyed by ${key.fields.map((field) => field.name).join(', ')}`
      : hasIds
        ? 'with the ids that it was given'
        : 'with no key';
  const width = Math.max(...[...properties.keys()].map(({ length }) => length));
  const lines = [...properties.values()].map(
    (property) => `  ${property.name.padEnd(width)}  ${describeType(property)}`,
  );
  const time = subdocument && !placement ? '' : `, ${describePlacement(placement)}`;
  return [`Inferred ${name}, ${identity}${time}:`, ...lines].join('\n');
}

function describePlacement(placement: Placement | undefined): string {
  if (!placement) return 'with no place in time';
  if (placement.kind === 'point') return `a point in time at ${placement.at.name}`;
  if (placement.kind === 'period') return `an interval in ${placement.period.name}`;
  const side = (properties: readonly Property[], open: string): string =>
    properties.map(({ name }) => name).join(' or ') || open;
  return `an interval from ${side(placement.start, '-∞')} to ${side(placement.end, '+∞')}`;
}

function describeType({ container, target, foreign, datatype }: Property): string {
  const link = target && (target.subdocument ? target.name : `link to ${target.name}`);
  const range = link ?? foreign ?? datatype.name;
  return container === 'one' ? range : `${range} (${container})`;
}
