import { badInput, MeanwhileError, type Problem, PROBLEMS_SHOWN, quote, refusal } from '../../errors.js';
import type { WriteMode } from '../../graph/write/document-writer.js';
import { followReplaced } from '../../graph/write/follow-replaced.js';
import { parseGiven } from '../../model/derived-times.js';
import type { Draft } from '../../model/parse-document.js';
import { linkedIdOf } from '../../model/periods.js';
import type { ClassType } from '../../model/types.js';
import type { JsonObject } from '../../values/json.js';
import { WriteRule } from '../access/write-rule.js';
import type { Context } from '../execution/context.js';
import type { Loose, Types } from '../schema/types.js';
import { chosenInput, inputJson } from './input-json.js';
import { nestedLinks } from './inputs.js';
import { MOST_WRITTEN, tooMany } from './most-written.js';

/** The input of one whole document. */
export interface GivenInput {
  readonly input: Loose;
  /** What an error calls it, such as `inputs[3].linesByOrder[0]`. The only input of a mutation needs no name. */
  readonly path?: string;
  /** For a nested input: its link to the document whose input holds it. */
  readonly link?: JsonObject;
}

/**
 * Writes inputs of one class, and then the inputs that are nested in them, a level at a time. Each document is held to the
 * caller's rule for its own class, as if it had a mutation of its own. Returns the ids of the outermost documents.
 */
export async function putInputs(
  types: Types,
  type: ClassType,
  inputs: readonly GivenInput[],
  mode: WriteMode,
  context: Context,
): Promise<string[]> {
  const ids = await putClass(types, type, inputs, mode, context);
  const written = [{ type, inputs, ids }];
  let count = inputs.length;
  for (const level of written) {
    for (const [nestedType, nested] of nestedIn(types, level.type, level.inputs, level.ids)) {
      if (mode !== 'create')
        throw badInput(
          `An upsert cannot hold ${quote(nested[0].path)}, since it could mean to add to the linking documents or to replace them. ` +
            `Use a create, or write each ${nestedType.name} with a mutation of its own.`,
        );
      if ((count += nested.length) > MOST_WRITTEN)
        throw tooMany('The input holds too many documents', 'Send them in parts, or import them.');
      const nestedIds = await putClass(types, nestedType, nested, mode, context);
      written.push({ type: nestedType, inputs: nested, ids: nestedIds });
    }
  }
  return [...new Set(ids)];
}

/** Returns the id of each input's document. */
async function putClass(
  types: Types,
  type: ClassType,
  inputs: readonly GivenInput[],
  mode: WriteMode,
  context: Context,
): Promise<string[]> {
  const rule = await WriteRule.of(types, type, context);
  let drafts: Draft[] = [];
  const problems: Problem[] = [];
  for (const { input, path, link } of inputs) {
    const origin = path === undefined ? undefined : { file: path };
    try {
      const json = rule.complete(Object.assign(inputJson(types, type, input, context.scope.view), link));
      drafts.push(parseGiven(context.transaction!.schema, json, undefined, origin));
    } catch (error) {
      if (!origin || !(error instanceof MeanwhileError)) throw error;
      const { code, message } = error;
      problems.push(...(error.problems.length > 0 ? error.problems : [{ ...origin, code, message }]));
      if (problems.length > PROBLEMS_SHOWN) break;
    }
  }
  if (problems.length > 0) throw refusal(problems);
  if (mode !== 'create' && type.metadata.derived !== undefined) {
    const snapshot = await context.transaction!.read();
    drafts = await followReplaced(snapshot, drafts, (ids) => context.scope.view.on(snapshot).documents(ids));
  }
  await rule.put(drafts, mode);
  return drafts.map(({ records }) => records[0].id);
}

/** The inputs that some inputs hold directly, by concrete class. `ids` has the id of each of the holders. */
function nestedIn(
  types: Types,
  type: ClassType,
  holders: readonly GivenInput[],
  ids: readonly string[],
): Map<ClassType, GivenInput[]> {
  const byClass = new Map<ClassType, GivenInput[]>();
  for (const [field, { source, property }] of nestedLinks(types, type)) {
    for (const [i, { input: holder, path = 'input' }] of holders.entries()) {
      for (const [n, item] of ((holder[field] ?? []) as readonly Loose[]).entries()) {
        const [concrete, input] = chosenInput(types, source, item);
        if (!byClass.has(concrete)) byClass.set(concrete, []);
        byClass.get(concrete)!.push({
          input,
          path: `${path}.${field}[${n}]`,
          link: { [property.name]: linkedIdOf({ id: ids[i], type }) },
        });
      }
    }
  }
  return byClass;
}
