import { badInput, MeanwhileError, quote } from '../../errors.js';
import type { Doc } from '../../graph/format/document.js';
import { resolveId, soleKeyOf } from '../../model/ids.js';
import type { Schema } from '../../model/schema.js';
import { type ClassType, isA } from '../../model/types.js';
import type { Scope } from '../execution/scope.js';

/**
 * The ids that an argument may mean. The first is what `resolveId` gives. If the argument is a bare key and the
 * document may be of several classes, the id that the key has in each class follows. With no `type`, it may be of any.
 */
export function idsMeant(schema: Schema, type: ClassType | undefined, text: string): string[] {
  const written = resolveId(schema, type, text);
  if (type?.concrete.length === 1) return [written];
  const classes =
    type?.concrete ?? [...schema.classes.values()].filter((each) => !each.abstract && !each.subdocument);
  // If a class's key is a link to another of these classes, the argument means the linked document itself.
  const keyed = classes
    .map((each) => ({ ...each, concrete: [each] }))
    .filter((each) => !soleKeyOf(each)?.field.target?.concrete.some((linked) => classes.includes(linked)));
  return [...new Set([written, ...keyed.map((each) => resolveId(schema, each, text))])];
}

/** The document that an id or a bare key names, if there is one. A key that several documents have is refused. */
export async function documentMeant(
  scope: Scope,
  type: ClassType | undefined,
  text: string,
): Promise<Doc | undefined> {
  const [written, ...others] = idsMeant(scope.view.schema, type, text);
  const exact = await scope.document(written);
  if (exact || others.length === 0) return exact;
  const found = (await scope.documents(others)).filter((doc) => !type || isA(doc.type, type));
  if (found.length < 2) return found[0];
  const ids = found.map(({ id }) => quote(id)).join(', ');
  throw badInput(`${quote(text)} is the key of several documents. Give one of their ids: ${ids}.`);
}

export const noSuchDocument = (argument: string, id: string): MeanwhileError =>
  new MeanwhileError('NOT_FOUND', `"${argument}" is ${quote(id)}, but there is no such document.`);
