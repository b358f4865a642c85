import type { Snapshot } from '../../graph/read/snapshot.js';
import { MAX_DIMENSIONS } from '../../model/parse-property.js';
import type { Schema } from '../../model/schema.js';
import type { Datatype } from '../../values/datatype.js';
import type { JsonObject } from '../../values/json.js';
import { chooseTemporal, type Temporal } from '../plan/time/placement.js';
import { freeName } from '../names.js';
import type { Note, Reading } from '../reading.js';
import type { RdfFiles } from './rdf-files.js';
import { type PredicateProfile, type RdfSurvey, surveyRdf } from './survey-rdf.js';
import { datatypeOfIri, holdsDatatypes, idOfIri } from './terms.js';
import {
  ADDITIONAL_END,
  ADDITIONAL_START,
  ADDITIONAL_TYPE,
  ENDS,
  METADATA_DATE,
  OWL_TIME,
  POSITION,
  POSITIONS,
  STARTS,
  TEMPORAL,
  TIMES,
} from './vocabulary.js';

/** The `Foreign` type of what is named but not described. */
const IRI = 'IRI';

/** Prefixes that would be taken for the scheme of an IRI. */
const UNUSABLE_PREFIX = /^(?:urn|mailto|tel|tag|data|did|doi|file|https?)$|[^\w.-]/;

/** The files' prefixes, as a new store's `@context`. The empty one is its vocabulary, unless it names subjects too. */
export function namespacesOf({ subjects }: RdfFiles): JsonObject {
  const isVocabulary = (iri: string): boolean => {
    for (const id of subjects.ids()) if (id.startsWith(iri)) return false;
    return true;
  };
  const free = (wanted: string): string =>
    freeName(wanted, (name) => subjects.prefixes.has(name) || subjects.schemes.has(name));
  const unnamed = (iri: string): string => (isVocabulary(iri) ? '@schema' : free('ns'));
  return Object.fromEntries(
    [...subjects.prefixes]
      .filter(([prefix, iri]) => !UNUSABLE_PREFIX.test(prefix) && iri.includes(':'))
      .filter(([prefix, iri]) => !holdsDatatypes(iri) || /^(?:xsd|rdf|sys|xdd)$/.test(prefix))
      .map(([prefix, iri]) => [subjects.schemes.has(prefix) ? free(prefix) : prefix || unnamed(iri), iri]),
  );
}

/** The definitions of the classes that RDF files have and the schema lacks. */
export async function inferRdf(
  files: RdfFiles,
  known: Schema,
  store: Snapshot | undefined,
  reading: Reading,
): Promise<JsonObject[]> {
  const survey = await surveyRdf(files.resourcesFor(known), store, reading);
  files.barePoints = survey.barePoints;
  for (const scheme of files.subjects.schemes)
    if (known.context.prefixes.has(scheme))
      reading.note(
        `${scheme}: is a prefix in this store, so IRIs such as <${scheme}:…> have ids of the form ` +
          `${idOfIri(known.context, `${scheme}:…`)}. An export gives them back as they were.`,
      );
  return new RdfDefiner(survey, known, reading.note).definitions();
}

class RdfDefiner {
  /** The abstract class of whatever a link that has several kinds of target points to, and its subclasses. */
  private readonly thing: string;
  private readonly things = new Set<string>();
  private usesIri = false;

  constructor(
    private readonly survey: RdfSurvey,
    private readonly known: Schema,
    private readonly note: Note,
  ) {
    this.thing = freeName('Thing', (name) => survey.classes.has(name) || known.classes.has(name));
  }

  definitions(): JsonObject[] {
    const names = [...this.survey.classes.keys()].filter((name) => !this.known.classes.has(name));
    const bodies = names.map((name) => this.bodyOf(name));
    return [
      ...(this.usesIri && !this.known.foreign.has(IRI) ? [{ '@type': 'Foreign', '@id': IRI }] : []),
      ...(this.things.size > 0 ? [{ '@type': 'Class', '@id': this.thing, '@abstract': [] }] : []),
      ...names.map((name, i) => ({
        '@type': 'Class',
        '@id': name,
        ...(this.things.has(name) && { '@inherits': this.thing }),
        ...bodies[i],
      })),
    ];
  }

  private bodyOf(className: string): JsonObject {
    const { count, predicates } = this.survey.classes.get(className)!;
    const ranges = new Map(
      [...predicates].map(([name, profile]) => [name, this.rangeOf(`${className}.${name}`, name, profile)]),
    );
    const properties = new Map(
      [...predicates].map(([name, profile]) => [
        name,
        this.typeOf(`${className}.${name}`, profile, ranges.get(name)!, count),
      ]),
    );
    const namesOf = (iris: readonly string[]): string[] =>
      iris.flatMap((iri) =>
        [...predicates].filter(([, profile]) => profile.iri === iri).map(([name]) => name),
      );
    const isTime = (name: string): boolean =>
      /^xsd:date/.test(ranges.get(name)!) && isSingle(predicates.get(name)!);
    const isEndpoint = (name: string): boolean =>
      isTime(name) || this.linksToPoint(predicates.get(name)!, ranges.get(name)!);

    let at = namesOf(POSITIONS);
    if (at.length > 1 || !at.every(isTime)) {
      properties.set(POSITION, { '@type': 'Optional', '@class': 'xsd:dateTime' });
      at = [POSITION];
    }
    const [start, end] = [STARTS, ENDS].map((side) => namesOf(side).filter(isEndpoint));
    const temporal =
      start.length + end.length > 0
        ? { start: [...start, ...at], end: [...end, ...at] }
        : at.length > 0
          ? { at: at[0] }
          : this.byNames(className, [...predicates.keys()].filter(isTime));
    return { ...(temporal && { '@metadata': { temporal } }), ...Object.fromEntries(properties) };
  }

  /**
   * Places a class by the names of its times. A date such as `dc:modified` is used only if nothing else can place it.
   */
  private byNames(className: string, times: readonly string[]): Temporal | undefined {
    const { predicates } = this.survey.classes.get(className)!;
    const isMetadata = (name: string): boolean => METADATA_DATE.test(predicates.get(name)!.iri);
    const chosen = chooseTemporal(times);
    const own = times.filter((name) => !isMetadata(name));
    if (chosen && own.some((name) => Object.values(chosen).includes(name))) return chosen;
    const iris = [this.known.context.expand(className), ...[...predicates.values()].map(({ iri }) => iri)];
    if (own.length === 0 && !iris.some((iri) => iri.startsWith(OWL_TIME))) return chosen;
    const passedOver = times.filter(isMetadata).join(' and ');
    if (passedOver)
      this.note(`${className} is not placed in time by ${passedOver}, which may be about its description.`);
    return chooseTemporal(own);
  }

  private linksToPoint(profile: PredicateProfile, range: string): boolean {
    const isPoint = (name: string): boolean => {
      if (this.known.classes.has(name)) return this.known.classes.get(name)!.placement?.kind === 'point';
      const iris = [...this.survey.classes.get(name)!.predicates.values()].map(({ iri }) => iri);
      return (
        POSITIONS.some((iri) => iris.includes(iri)) && ![...STARTS, ...ENDS].some((iri) => iris.includes(iri))
      );
    };
    return (
      isSingle(profile) &&
      (range === this.thing || profile.targets.has(range)) &&
      [...profile.targets].some(isPoint)
    );
  }

  private rangeOf(label: string, name: string, profile: PredicateProfile): string {
    const { iri, datatypes, targets, pointsOutside } = profile;
    if (TIMES.has(iri)) return 'xsd:dateTime';
    if (name === ADDITIONAL_START || name === ADDITIONAL_END)
      this.note(`${label} holds the other points at that end, where only one is needed for its time.`);
    const hasNodes = targets.size > 0 || pointsOutside;
    if (datatypes.size > 0 && hasNodes)
      this.note(`${label} has both literals and IRIs, so all of them are kept as text.`);
    if (!hasNodes) return this.datatypeOf(label, [...datatypes]);
    if (datatypes.size > 0) return 'xsd:string';

    if (name === ADDITIONAL_TYPE)
      this.note(`${label} holds the other types of subjects that have more than one.`);
    else if (!pointsOutside && targets.size === 1) return [...targets][0];
    else if (!pointsOutside && [...targets].every((target) => !this.known.classes.has(target))) {
      for (const target of targets) this.things.add(target);
      return this.thing;
    } else if (targets.size > 0)
      this.note(`${label} is kept as IRIs, not links, since no one class describes all that it points to.`);
    this.usesIri = true;
    return IRI;
  }

  private datatypeOf(label: string, iris: readonly string[]): string {
    const types = iris.map((iri) => datatypeOfIri(this.known.context, iri));
    if (types.length === 0) return 'xsd:string';
    if (types.length === 1 && types[0]) return types[0].name;
    const common = commonDatatype(types);
    const written = iris.map((iri) => this.known.context.compact(iri)).join(' and ');
    this.note(`${label} has values of ${written}, which are kept as ${common}.`);
    return common;
  }

  private typeOf(label: string, profile: PredicateProfile, range: string, count: number): unknown {
    const { subjects, most, depths, hasLists, hasHoles } = profile;
    // The ends of an interval may always be missing.
    const isEnd = TEMPORAL.has(profile.iri);
    if (isSingle(profile))
      return subjects === count && !isEnd ? range : { '@type': 'Optional', '@class': range };
    const [depth = 1] = depths;
    if (hasLists && most === 1 && depths.size <= 1 && depth >= 1 && depth <= MAX_DIMENSIONS)
      return depth > 1 || hasHoles
        ? { '@type': 'Array', '@class': range, '@dimensions': depth }
        : { '@type': 'List', '@class': range };
    if (hasLists)
      this.note(`${label} mixes lists with other values, so it is a set, and their order is not kept.`);
    return { '@type': 'Set', '@class': range };
  }
}

/** The datatype that holds the values of all of these. One that is unknown is undefined, and only text holds it. */
function commonDatatype(types: readonly (Datatype | undefined)[]): string {
  const allOf = (...families: Datatype['family'][]): boolean =>
    types.every((type) => type && families.includes(type.family));
  const isWhole = types.every((type) => type?.numeric === 'int' || type?.numeric === 'bigint');
  if (allOf('number')) return isWhole ? 'xsd:integer' : 'xsd:decimal';
  if (allOf('date', 'dateTime')) return 'xsd:dateTime';
  return allOf('string', 'langString') && !allOf('string') ? 'rdf:langString' : 'xsd:string';
}

/** A second start, end or time is an error in the data, and not a reason for a set. */
function isSingle({ iri, most, hasLists }: PredicateProfile): boolean {
  return (most === 1 && !hasLists) || TEMPORAL.has(iri);
}
