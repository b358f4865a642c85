import type { ClassType } from '../../model/types.js';
import { connectionField } from '../documents/connections.js';
import { scalar } from '../schema/scalars.js';
import type { Types } from '../schema/types.js';
import { classesRead } from './classes-read.js';
import { liveTriggers } from './live-triggers.js';

/** A class's root connection, as a subscription. */
export function addLiveQuery(types: Types, type: ClassType): void {
  const name = types.names.builtIn('subscription', types.names.many(type), `${type.name}\0live`);
  types.builder.subscriptionField(name, (t) =>
    connectionField(types, t, {
      type,
      description:
        'A live query. It answers at once, and again whenever a commit or the moving `now` changes the answer.',
      origin: (_root, { scope }) => ({ scope }),
      isRoot: true,
      moreArgs: {
        throttle: t.arg({
          type: scalar(types, 'Duration'),
          description: 'The least time between two answers. A second by default.',
        }),
      },
      extensions: {
        live: {
          classes: (preparation) => classesRead(types, type, preparation).all,
          triggers: (preparation, args) => liveTriggers(types, type, preparation, args),
        },
      },
    }),
  );
}
