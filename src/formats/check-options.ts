import { badInput, quote } from '../errors.js';
import { recipesOf } from '../model/recipes.js';
import type { Schema } from '../model/schema.js';
import type { ClassType, Property } from '../model/types.js';
import type { OptionKinds } from '../options.js';
import { Zone } from '../time/zone.js';
import { DATE_ORDERS } from '../values/written/dates.js';
import { DECIMAL_MARKS } from '../values/written/numbers.js';
import { looseName } from './names.js';
import { type FileOptions, IMPORT_FORMATS, type ImportOptions, TIME_OPTIONS } from './types.js';

// prettier-ignore
export const IMPORT_OPTIONS: OptionKinds<ImportOptions> = {
  className: 'string', format: 'string', encoding: 'string', delimiter: 'string', dateOrder: 'string', decimal: 'string', timeZone: 'string',
  ignore: 'strings', noHeader: 'boolean', records: 'string', start: 'string', end: 'string', duration: 'string', at: 'string', key: 'any',
  schema: 'any', append: 'boolean', dryRun: 'boolean', skipInvalid: 'boolean', author: 'string', message: 'string', signal: 'object',
  onProgress: 'function', onReject: 'function', rename: 'strings', drop: 'strings', sync: 'boolean', endInclusive: 'boolean',
};

export const HOW_TO_CHANGE =
  'print the schema with `meanwhile export --format schema`, edit it, and import with --schema';

export function checkChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value !== undefined && !choices.includes(value))
    throw badInput(`${quote(value)} is not a ${name}. Use one of: ${choices.join(', ')}.`);
}

/** Options come from URLs and from plain JavaScript too, so their types prove nothing. */
export function checkFileOptions(options: FileOptions): void {
  const { format, dateOrder, decimal, delimiter, timeZone, className, key, at, start, end, duration } =
    options;
  checkChoice('format', format, IMPORT_FORMATS);
  checkChoice('date order', dateOrder, DATE_ORDERS);
  checkChoice('decimal mark', decimal, DECIMAL_MARKS);
  if (delimiter !== undefined && !/^[^"\r\n]$/.test(delimiter))
    throw badInput(`${quote(delimiter)} cannot be a delimiter. Give one character, such as ";".`);
  if (className?.trim() === '') throw badInput('The name of a class cannot be empty.');
  if (timeZone !== undefined) Zone.named(timeZone);

  const isName = (value: unknown): boolean => typeof value === 'string' && value.trim() !== '';
  for (const option of [...TIME_OPTIONS, 'records'] as const)
    if (options[option] !== undefined && !isName(options[option]))
      throw badInput(`--${option} is ${quote(options[option])}, but must be a name.`);
  if (key !== undefined && ![key].flat().every(isName))
    throw badInput(`--key is ${quote(key)}, but must name columns.`);
  if (at && (start ?? end ?? duration))
    throw badInput('--at makes a point, so it cannot go with --start, --end or --duration.');
  if (end && duration) throw badInput('Give either --end or --duration.');
  if (start && start === end)
    throw badInput('--start and --end name the same column. For a point, use --at.');
}

export function checkImportOptions(options: ImportOptions, hasSchema: boolean): void {
  if (options.sync && options.append) throw badInput('Give either --sync or --append.');
  for (const option of ['rename', 'drop'] as const) {
    if (options[option]?.length && !hasSchema)
      throw badInput(`--${option} needs the new schema too: ${HOW_TO_CHANGE}.`);
  }
}

/** A written class says what its key and its times are. Options may repeat that, but cannot change it. */
export function checkAgainstWritten(options: FileOptions, schema: Schema): void {
  const isInclusive = ({ placement }: ClassType): boolean =>
    placement?.kind !== 'point' && placement?.endInclusive === true;
  if (options.endInclusive && ![...schema.classes.values()].some(isInclusive))
    throw badInput(
      `--end-inclusive is only for inferred classes. To change a written one, ${HOW_TO_CHANGE}.`,
    );
  const given = { ...options, key: [options.key ?? []].flat().join('+') || undefined };
  for (const option of [...TIME_OPTIONS, 'key'] as const) {
    const text = given[option];
    if (text === undefined) continue;
    const wanted = [text, text.replace(/:\w+$/, '')].map(looseName);
    const agrees = (type: ClassType): boolean =>
      namesFor(type, option).some((name) => wanted.includes(looseName(name)));
    if (![...schema.classes.values()].some(agrees))
      throw badInput(
        `--${option} ${quote(text)} is not what the schema says, and is only for inferred classes. To change a written one, ${HOW_TO_CHANGE}.`,
      );
  }
}

function namesFor(type: ClassType, option: (typeof TIME_OPTIONS)[number] | 'key'): string[] {
  const { key, placement } = type;
  if (option === 'key') return 'fields' in key ? [key.fields.map(({ name }) => name).join('+')] : [];
  let properties: readonly Property[] = [];
  if (placement?.kind === 'point' && option === 'at') properties = [placement.at];
  if (placement?.kind === 'interval' && option !== 'at')
    properties = placement[option === 'start' ? 'start' : 'end'];
  return properties.flatMap(({ name }) => {
    const { from = [], plus = '' } = recipesOf(type).get(name) ?? {};
    return option === 'duration' ? [plus] : [name, from.join('+'), ...from];
  });
}
