import { isJsonObject } from '../../values/json.js';
import { unlessRefused } from '../../values/unless-refused.js';
import { soleKeyOf } from '../ids.js';
import type { Schema } from '../schema.js';
import type { ClassType } from '../types.js';
import { claimPath, claimPathsIn } from './claims.js';
import { writtenRules } from './rules.js';

const CONNECTIVES = ['and', 'or', 'not', 'some', 'every', 'none'];

/** The classes whose documents are the callers: some rule compares a token's `sub` with their ids or their keys. */
export function subjectClasses(schema: Schema): ClassType[] {
  return unlessRefused(() => writtenRules(schema))
    .flat()
    .flatMap(({ type, read, write }) => subjectsIn([read.where, write?.where, write?.set], type));
}

function subjectsIn(json: unknown, type: ClassType): ClassType[] {
  if (Array.isArray(json)) return json.flatMap((item) => subjectsIn(item, type));
  if (claimPath(json) === 'sub') return [type];
  return Object.entries(isJsonObject(json) ? json : {}).flatMap(([name, value]) => {
    const target = CONNECTIVES.includes(name) ? type : type.properties.get(name)?.target;
    if (target) return subjectsIn(value, target);
    const identifies = name === 'id' || name === soleKeyOf(type)?.field.name;
    return identifies && claimPathsIn(value).includes('sub') ? [type] : [];
  });
}
