/** Chooses the columns that tell a class's records apart. */
import { badInput, quote, refusal } from '../../errors.js';
import { classNameFor, looseName, wordsOf } from '../names.js';
import type { ClassProfile, FieldProfile } from '../profile/profile.js';
import { isNamedForValidity } from '../time-words.js';
import type { ClassDraft } from './class-draft.js';
import { givenFields, idField, isPlain, isUnique } from './key-fields.js';
import type { ClassPlan } from './plan.js';
import type { Planning } from './planning.js';

const ID = /^(?:id|key|uuid|guid|uid)$/;
/** Nouns for things that happen once, so that a column such as `ride_id` is the row's own id. */
const EVENT =
  /^(?:ride|trip|journey|rental|event|entry|order|issue|ticket|task|span|transaction|payment|invoice|booking|reservation|session|visit|encounter|incident|case|record|row|log|message|request|call|activity|workout|run|job|complaint|collision|observation|unique)$/;
/** The endings of class names, such as `OrderLine`, whose tables have many rows for one such event. */
const DETAIL =
  /(?:entry|item|line|detail|event|log|history|change|comment|reading|update|status|time|point|position|snapshot|rule)$/;
const TICKET = /^[A-Z][A-Z\d]*-\d+$/;

/** The key of a new class, whether it was inferred, and whether it names an entity with periods. */
export function chooseKey(
  profile: ClassProfile,
  draft: ClassDraft,
  { links, entityKeys, findings, options, note }: Planning,
): { fields?: readonly FieldProfile[]; keyIsInferred?: true; hasPeriods?: true } {
  const id = idField(profile);
  const given = givenFields(profile, options.key) ?? (profile.isCalendar ? id && [id] : undefined);
  const [entity, linkedTo] = [entityKeys.get(profile), links.keys.get(profile)];
  const start = draft.temporal?.start;
  const overlap = findings.overlaps.get(draft.name);
  if (entity && start && !overlap && (!linkedTo || entity.includes(linkedTo)))
    return { fields: entity, keyIsInferred: given ? undefined : true, hasPeriods: true };
  if (given || profile.ids.total > 0) return { fields: given };
  if (overlap)
    note(
      `${profile.name} has no periods, because ${overlap.file}:${overlap.line} overlaps another row with its ${entity![0].name}. ` +
        'If more columns name what a row is a period of, give them all with --key.',
    );
  const failure = findings.failedKeys.get(draft.name);
  // The rows of a history table that overlap are still told apart by their ids and starts.
  const startField = start === undefined ? undefined : profile.fields.get(start);
  const isVersioned = entity && !linkedTo && !failure && startField && isPlain(profile, startField);
  const version = isVersioned ? [...entity, startField] : undefined;
  const single =
    linkedTo ??
    (id && isUnique(profile, id) ? id : guessKey(profile, draft, (field) => links.targets.has(field)));
  const fields = version ?? (single && (linkedTo || !failure) ? [single] : undefined);
  if (id && !fields?.includes(id)) {
    const { file, line, value } = id.repeated ?? {};
    const reason = id.repeated
      ? `${quote(value)} comes again at ${file}:${line}`
      : 'not every record has one plain value';
    note(`${profile.name}.${id.name} is not the key: ${reason}.`);
  }
  return { fields, keyIsInferred: fields && true };
}

/**
 * A field that tells the records apart, and is named as their own id. Being unique is not enough: one day's
 * readings have each `sensor_id` once, and with that for a key the next day's would replace them.
 */
function guessKey(
  profile: ClassProfile,
  { temporal }: ClassDraft,
  isLink: (field: FieldProfile) => boolean,
): FieldProfile | undefined {
  const className = looseName(profile.name);
  const fields = [...profile.fields.values()];
  // A table of nothing but ids pairs things up, and neither of its ids is its own.
  if (fields.length > 1 && fields.every(({ named }) => named.code)) return undefined;
  return fields.find((field, position) => {
    if (!isUnique(profile, field) || isLink(field)) return false;
    if (field.name === profile.mapKey) return true;
    const words = wordsOf(field.name);
    if (!ID.test(words.at(-1) ?? '') || field.kind.startsWith('date')) return false;
    const noun = looseName(classNameFor(words.slice(0, -1).join(' ')));
    if (noun === '' ? words[0] !== 'key' : className.endsWith(noun) || noun.endsWith(className)) return true;
    if (DETAIL.test(className)) return false;
    const isTicket = words.at(-1) === 'key' && TICKET.test(field.example?.value ?? '');
    return (
      (isTicket && (noun === '' || EVENT.test(noun))) || (position === 0 && (!temporal || EVENT.test(noun)))
    );
  });
}

/**
 * What becomes of a stored class's key, given `--key` and what loading has found. Stored ids never change, so a
 * class that needs another key loses the one in its definition, and its rows are matched by the plan.
 */
export function reviseKey(
  profile: ClassProfile,
  draft: ClassDraft,
  plan: ClassPlan,
  planning: Planning,
): ClassPlan {
  const { profiler, findings, options, note } = planning;
  const { name } = draft;
  const key = draft.key ?? plan.matchBy;
  const wanted = givenFields(profile, options.key)?.map((field) => field.name);
  const isConfirmed = wanted ? wanted.toSorted().join() === key?.toSorted().join() : profile.isCalendar;
  if (isConfirmed) return { keyIsInferred: undefined };
  const failure = findings.failedKeys.get(name);
  if (!wanted && !failure) return {};

  const [start] = draft.times;
  const isLinkedTo = draft.key && profiler.schema.backLinks(profile.stored!).length > 0;
  const isHistory =
    !draft.hasPeriods && key?.length === 1 && start !== undefined && isNamedForValidity(start);
  if (wanted && isLinkedTo)
    throw badInput(
      `${name} is keyed by ${key!.join(', ')}, and links depend on that. Use --key with another --class or a new store.`,
    );
  if (!wanted && (isLinkedTo || !(isHistory || options.append || options.sync))) {
    const choices = `If ${key!.join(' and ')} is the key, confirm it with --key ${key!.join(' ')}. If other columns are, name those with --key.`;
    const orAppend = isLinkedTo
      ? ''
      : ' If these are new records, pass --append, and the class will have no key.';
    throw refusal([
      { ...failure!, message: `${failure!.message} ${choices}${orAppend} The answer is remembered.` },
    ]);
  }
  const matchBy = wanted ?? (isHistory ? [key[0], start] : undefined);
  note(
    matchBy
      ? `Rows of ${name} are now matched by ${matchBy.join(', ')}, which must be unique. Stored documents keep their ids, and new ones get random ids.`
      : `${name} no longer has a key.`,
  );
  draft.key = undefined;
  draft.unique = matchBy?.some((each) => profile.stored!.properties.get(each)?.target?.subdocument)
    ? undefined
    : matchBy;
  draft.hasPeriods = false;
  return { matchBy, keyIsInferred: undefined };
}
