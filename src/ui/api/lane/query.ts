import { astFromValue, Kind, parse, print, visit } from 'graphql';
import { toInstant } from '../../calendar/instants.js';
import type { Range } from '../../calendar/range.js';
import type { TimeClass } from '../catalog.js';
import { queriesAt, type Moment } from '../client.js';
import { allOf, type Where } from '../where.js';

/**
 * One question about a lane's documents, which becomes one field of the lane's query. Read any new number through a
 * question, so that "Copy as GraphQL" includes it.
 */
export interface Question {
  /** The suffix of the field's alias, which begins with the class's name. The lane's main question has no suffix. */
  readonly name?: string;
  /** The question is about the documents that intersect this window and meet `where`. */
  readonly window: Range;
  /** Narrows that to the documents that start in the window. */
  readonly onlyStarts?: boolean;
  readonly where: Where;
  readonly first?: number;
  /** Fields of the class's connection. */
  readonly selection: string;
}

/** What a lane reads: a class, in one state of the store and one zone. */
export interface Source {
  readonly timeClass: TimeClass;
  readonly moment: Moment;
}

const spanInput = ({ start, end }: Range): Where => ({ start: toInstant(start), end: toInstant(end) });

const aliasOf = ({ field }: TimeClass, { name }: Question): string => (name ? `${field}_${name}` : field);

function argumentList(...given: (string | false | undefined)[]): string {
  const list = given.filter(Boolean).join(', ');
  return list && `(${list})`;
}

/**
 * Writes the root fields that ask some questions. The page sends this text, and "Copy as GraphQL" copies it, so the two
 * cannot differ. It has no variables and no relative times, so it gives the same answer in any client.
 */
export function writeQuestions({ timeClass, moment }: Source, questions: readonly Question[]): string {
  const { field, whereType, isRoot } = timeClass;
  const scope = [
    moment.timeZone && `timeZone: ${JSON.stringify(moment.timeZone)}`,
    moment.commit !== undefined && `asOf: { commit: ${moment.commit} }`,
  ];
  const filter = (where: Where): string | false =>
    Object.keys(where).length > 0 && `where: ${print(astFromValue(where, whereType)!)}`;
  const write = (question: Question): string => {
    const { name, window, onlyStarts, where, first, selection } = question;
    const starts = onlyStarts ? { when: { start: { within: spanInput(window) } } } : undefined;
    const [alias, size] = [aliasOf(timeClass, question), first !== undefined && `first: ${first}`];
    if (isRoot) {
      const inWindow = allOf(starts ?? { when: { intersects: spanInput(window) } }, where);
      return `${name ? `${alias}: ` : ''}${field}${argumentList(filter(inWindow), size, ...scope)} { ${selection} }`;
    }
    // A subdocument's class has no root field, so it is reached through the window's span.
    const input = `input: { start: "${toInstant(window.start)}", end: "${toInstant(window.end)}" }`;
    const connection = `${field}${argumentList(filter(allOf(starts ?? {}, where)), size)} { ${selection} }`;
    return `${alias}: span${argumentList(input, ...scope)} { intersects { ${connection} } }`;
  };
  return questions.map(write).join(' ');
}

/** Sends the questions as one query, and returns their answers in the same order. */
export async function answer<Connection>(
  source: Source,
  questions: readonly Question[],
  signal: AbortSignal,
): Promise<Connection[]> {
  const { timeClass, moment } = source;
  type Span = { intersects: Record<string, Connection> };
  const data = await queriesAt(moment, signal)<Record<string, unknown>>(writeQuestions(source, questions));
  return questions.map((question) => {
    const found = data[aliasOf(timeClass, question)];
    return timeClass.isRoot ? (found as Connection) : (found as Span).intersects[timeClass.field];
  });
}

/** Lays root fields out as a query for a person to read. A field that was selected for two reasons appears once. */
export function formatQuery(rootFields: string): string {
  const query = visit(parse(`{ ${rootFields} }`), {
    SelectionSet: {
      leave: ({ selections }) => ({
        kind: Kind.SELECTION_SET,
        selections: [...new Map(selections.map((each) => [print(each), each])).values()],
      }),
    },
  });
  return print(query);
}
