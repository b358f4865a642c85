import type { ArgBuilder, ArgumentRef } from '@pothos/core';
import type { AsOf } from '../../graph/history/as-of.js';
import type { ClassType } from '../../model/types.js';
import { scalar } from '../schema/scalars.js';
import type { Input, Pothos, Types } from '../schema/types.js';

type AsOfArg = { asOf: ArgumentRef<Pothos, AsOf | null | undefined> };

/** The argument that every root query field takes, unless the role has no past there. Pass its value to `Scope.at`. */
export function asOfArg(types: Types, arg: ArgBuilder<Pothos>, of?: ClassType): AsOfArg {
  // A resolver finds it absent either way.
  if (!types.hasPast(of)) return {} as AsOfArg;
  const description = 'Read the store as it was. This holds for everything below the field.';
  return { asOf: arg({ type: asOfInput(types), description }) };
}

export function asOfInput(types: Types): Input<AsOf> {
  return types.input<AsOf>(
    'AsOf',
    'A moment in the history of the store. Give exactly one of the two.',
    (t) => ({
      commit: t.int({ description: 'Just after this commit. 0 is the empty store.' }),
      time: t.field({
        type: scalar(types, 'DateTime'),
        description: 'Just after the last commit made by this time.',
      }),
    }),
  );
}
