/** Turns profiles into definitions: those of new classes, and those of inferred classes as wide as they must now be. */
import { badInput, didYouMean, quote } from '../../errors.js';
import type { Snapshot } from '../../graph/read/snapshot.js';
import { parseSchema } from '../../model/parse-schema.js';
import type { Schema } from '../../model/schema.js';
import { freeName, looseName } from '../names.js';
import type { ClassProfile, FieldProfile } from '../profile/profile.js';
import type { Profiler } from '../profile/profiler.js';
import type { Note, Reading } from '../reading.js';
import { TIME_OPTIONS } from '../types.js';
import { ClassDraft } from './class-draft.js';
import { explainExport, explainTimes, explainType } from './explain-type.js';
import { endsOnLastDays, entityKey } from './history-tables.js';
import { givenFields } from './key-fields.js';
import { chooseKey, reviseKey } from './keys.js';
import { Links } from './links.js';
import { type ClassPlans, type Findings, updatePlan } from './plan.js';
import type { Planning } from './planning.js';
import { isRagged, type Shape, shapeOf, storedShape, widerShape } from './shapes.js';
import { findNamed } from './time/given-times.js';
import { includesEnd, settleLastDay } from './time/last-day.js';
import { type Leaf, leavesOf } from './time/leaves.js';
import { betterPlace, givenPlace, inferPlace, plainPlace } from './time/place-class.js';
import type { Place } from './time/time-sources.js';

/** The profiler's schema, with its classes added or widened. What is decided beyond the schema goes into `plans`. */
export async function planClasses(
  profiler: Profiler,
  store: Snapshot | undefined,
  plans: ClassPlans,
  findings: Findings,
  reading: Reading,
): Promise<Schema> {
  const entityKeys = new Map<ClassProfile, readonly FieldProfile[]>();
  const links = new Links(profiler, store, reading, findings, entityKeys);
  const planner = new ClassPlanner({ ...reading, profiler, links, entityKeys, findings }, plans);
  for (const profile of profiler.classes.values()) {
    const key = planner.entityKeyOf(profile);
    if (key) entityKeys.set(profile, key);
  }
  await links.find([...planner.names.keys()]);
  const definitions = [...profiler.schema.json, ...planner.drafts().map((draft) => draft.definition())];
  return parseSchema([...new Map(definitions.map((each) => [each['@id'], each])).values()]);
}

class ClassPlanner {
  /** Every class to define or widen, subdocuments too, and its name. */
  readonly names = new Map<ClassProfile, string>();

  constructor(
    private readonly planning: Planning,
    private readonly plans: ClassPlans,
  ) {
    const { classes, nested, schema } = planning.profiler;
    const isTaken = (name: string): boolean =>
      [...this.names.values()].includes(name) ||
      nested.has(name) ||
      schema.json.some((each) => each['@id'] === name);
    for (const profile of classes.values()) this.names.set(profile, profile.name);
    // The loop also visits the subdocuments that it adds.
    for (const owner of this.names.keys()) {
      for (const field of owner.fields.values()) {
        const inner = this.subdocumentOf(field);
        if (inner && !this.names.has(inner))
          this.names.set(inner, inner.declared ? inner.name : freeName(inner.name, isTaken));
      }
    }
  }

  /** Links need to know the history tables, so this places a new class before its links are known, and in silence. */
  entityKeyOf(profile: ClassProfile): readonly FieldProfile[] | undefined {
    const { options, findings } = this.planning;
    if (profile.stored || findings.failedKeys.has(profile.name)) return undefined;
    const silent: Note = () => undefined;
    const leaves = this.leavesOf(profile);
    const place =
      givenPlace(profile.name, leaves, options, silent) ?? inferPlace(profile.name, leaves, silent);
    return place && entityKey(profile, place, options.key);
  }

  drafts(): ClassDraft[] {
    const { profiler, options, note } = this.planning;
    const profiles = [...profiler.classes.values()];
    // Options come first, since they can make a field of any class a time.
    const places = new Map(
      profiles.map((each) => [each, givenPlace(each.name, this.leavesOf(each), options, note)]),
    );
    if (profiles.length > 0) this.checkOptionsWereUsed(profiles, [...places.values()].some(Boolean));
    const drafts = [...this.names].flatMap(
      ([profile, name]) => this.draft(profile, name, places.get(profile)) ?? [],
    );
    if (options.endInclusive && drafts.length > 0 && !drafts.some(includesEnd))
      throw badInput(
        '--end-inclusive makes a date the last day, but no class here ends at a date. An end with a time of day is exact.',
      );
    return drafts;
  }

  /** Undefined if the class is stored, and the files have no records for it or only records of another kind. */
  private draft(profile: ClassProfile, name: string, given: Place | undefined): ClassDraft | undefined {
    const { profiler, options, note } = this.planning;
    const { stored } = profile;
    const plan = this.plans.get(name) ?? {};
    const draft = stored
      ? ClassDraft.of(stored)
      : new ClassDraft(name, profiler.classes.get(name) !== profile);
    const lacking = [...draft.properties.keys()].filter(
      (each) => !profile.fields.has(each) && !draft.recipes.has(each),
    );
    if (stored && (profile.count === 0 || isAnotherKind(draft, lacking, given !== undefined)))
      return undefined;
    const keyPlan = stored && !draft.isSubdocument ? reviseKey(profile, draft, plan, this.planning) : {};
    for (const each of lacking)
      draft.properties.set(each, { ...draft.properties.get(each)!, optional: true });

    const fields = [...profile.fields.values()];
    const retyped = fields.filter((field) => this.setShape(profile, field, draft));
    const leaves = this.leavesOf(profile);
    const inferred = (): Place | undefined => {
      if (!stored) return draft.isSubdocument ? plainPlace(leaves) : inferPlace(name, leaves, note);
      return draft.isSubdocument || plan.placedByUser ? undefined : betterPlace(leaves, draft);
    };
    const place = given ?? inferred();
    const { start: formerStart, end: formerEnd, endInclusive } = draft.temporal ?? {};
    if (place) draft.place(place, profile.ids.total > 0);
    if (draft.hasPeriods && draft.temporal?.start !== formerStart)
      throw badInput(
        `${name} has periods that start at ${formerStart}, and their ids depend on that. To place it otherwise, use another --class or a new store.`,
      );
    const entity = this.planning.entityKeys.get(profile);
    const isLastDay =
      options.endInclusive ??
      (stored
        ? draft.temporal?.end === formerEnd && endInclusive
        : entity && place && endsOnLastDays(profile, entity, place, options.dateOrder));
    settleLastDay(draft, profile, isLastDay === true && !draft.isSubdocument);

    for (const field of retyped)
      explainType(name, field, draft.properties.get(this.nameOf(profile, field))!.range).forEach(note);
    explainTimes(draft, place, retyped, profiler.schema.zone).forEach(note);
    if (!stored && !draft.isSubdocument) {
      const { fields: key, keyIsInferred, hasPeriods = false } = chooseKey(profile, draft, this.planning);
      draft.hasPeriods = hasPeriods;
      draft.key = key?.map((field) => this.nameOf(profile, field));
      updatePlan(this.plans, name, { keyIsInferred });
      if (profile.ids.total > 0) note(explainExport(draft));
    }
    const empty = new Set([
      ...(plan.empty ?? []),
      ...fields.filter((field) => !field.stored).map((field) => field.name),
    ]);
    updatePlan(this.plans, name, {
      ...keyPlan,
      inferred: true,
      empty: [...empty].filter((each) => profile.fields.get(each)?.isEmpty ?? true),
      placedByUser: given ? true : plan.placedByUser,
    });
    return draft;
  }

  /** Gives a field's property the shape that it needs. Says whether its type is new. */
  private setShape(profile: ClassProfile, field: FieldProfile, draft: ClassDraft): boolean {
    const { links } = this.planning;
    const { name, stored } = field;
    const inner = this.subdocumentOf(field);
    const fresh = shapeOf(field, profile.count, links.targets.get(field) ?? (inner && this.names.get(inner)));
    const use = {
      isKey: draft.key?.includes(name) ?? false,
      placesInTime: draft.times.includes(name),
      isSource: [...draft.recipes.values()].some(({ from }) => from.includes(name)),
    };
    const isFirstTyped = !stored || links.undone.has(field) || (!field.isTyped && !field.isEmpty);
    // Stored documents have no value for a property that is new.
    const shape: Shape = isFirstTyped
      ? { ...fresh, optional: profile.stored ? !use.isKey : fresh.optional }
      : widerShape(stored, field, fresh, use);
    // An empty column that was taken for the end may turn out to hold something else.
    if (isFirstTyped && name === draft.times[1] && !shape.range.startsWith('xsd:date'))
      draft.temporal = { [draft.hasPeriods ? 'start' : 'at']: draft.times[0] };
    if (links.undone.has(field)) draft.properties.delete(name);
    draft.properties.set(this.nameOf(profile, field), shape);
    return !stored || shape.range !== storedShape(stored).range;
  }

  /** A link `room_id` is better called `room`, since it gives the room. */
  private nameOf(profile: ClassProfile, field: FieldProfile): string {
    const { links } = this.planning;
    if (links.undone.has(field)) return field.spelling;
    if (!links.targets.has(field) || field.stored || profile.ids.total > 0) return field.name;
    const short = field.name.replace(/(?<=[\p{L}\p{N}])(?:_id|_ID|Id|ID)$/u, '');
    const others = [...profile.fields.keys(), ...(profile.stored?.properties.keys() ?? [])];
    return others.every((name) => looseName(name) !== looseName(short)) ? short : field.name;
  }

  private leavesOf(profile: ClassProfile): Leaf[] {
    const leaves = leavesOf(profile, (field) => this.subdocumentOf(field));
    return leaves.filter(({ field }) => !this.planning.links.targets.has(field));
  }

  /** Objects make a subdocument if they are all of one class, with nothing else beside them. */
  private subdocumentOf(field: FieldProfile): ClassProfile | undefined {
    const { classes, schema } = this.planning.profiler;
    const [inner, other] = field.objects;
    if (!inner || other || inner.isMap || isRagged(field)) return undefined;
    if (inner.stored) return inner.stored === field.stored?.target ? inner : undefined;
    if (field.kinds.size > 0 || inner.fields.size === 0 || field.isTyped) return undefined;
    return inner.declared && (classes.has(inner.name) || schema.findClass(inner.name)) ? undefined : inner;
  }

  /** An option that no class could use is a mistake, and going on without it would be a misreading. */
  private checkOptionsWereUsed(profiles: readonly ClassProfile[], isPlaced: boolean): void {
    const { options } = this.planning;
    const leaves = profiles.flatMap((profile) => this.leavesOf(profile));
    const refuse = (option: string, text: string): Error => {
      const names = new Set(leaves.map(({ path }) => path));
      const hint = didYouMean(text, names) || ` There are ${[...names].slice(0, 30).join(', ')}.`;
      return badInput(`--${option} is ${quote(text)}, but no file has such a column.${hint}`);
    };
    const given = TIME_OPTIONS.filter((option) => options[option] !== undefined);
    const unknown = given.find((option) => !findNamed(options[option]!, leaves));
    if (unknown) throw refuse(unknown, options[unknown]!);
    if (given.length > 0 && !isPlaced)
      throw badInput(`No one file has the columns of ${given.map((each) => `--${each}`).join(' and ')}.`);
    if (options.key?.length && !profiles.some((profile) => givenFields(profile, options.key)))
      throw refuse('key', [options.key].flat().join(' '));
  }
}

/**
 * Records that lack the key, or a period's start, only share the class's name. With no key, so do those that lack the
 * time or most of the required columns. Loading then refuses them.
 */
function isAnotherKind(draft: ClassDraft, lacking: readonly string[], isPlacedAnew: boolean): boolean {
  if (draft.isSubdocument) return false;
  const [start] = draft.times;
  const times = isPlacedAnew || !start ? [] : (draft.recipes.get(start)?.from ?? [start]);
  if (draft.key)
    return [...draft.key, ...(draft.hasPeriods ? times : [])].some((name) => lacking.includes(name));
  const needed = [...draft.properties]
    .filter(([, each]) => !each.optional && each.dimensions === 0)
    .map(([name]) => name);
  const absent = needed.filter((name) => lacking.includes(name));
  return times.some((name) => absent.includes(name)) || absent.length * 2 > needed.length;
}
