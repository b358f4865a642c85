import { requireScope } from '../../caller.js';
import { badInput, quote } from '../../errors.js';
import { resolveId } from '../../model/ids.js';
import { linkedIdOf } from '../../model/periods.js';
import { documentMeant } from '../documents/bare-keys.js';
import { plainId } from '../ids/versioned-ids.js';
import type { Types } from '../schema/types.js';

export function addEraseField({ builder, names }: Types): void {
  builder.mutationField(names.builtIn('mutation', 'erase'), (t) =>
    t.int({
      description:
        'Removes documents, deleted ones too, from every commit, and returns how many went. It needs the scope `admin`, and cannot be undone.',
      args: {
        ids: t.arg.idList({
          required: true,
          description: 'Whole ids, such as `Person/ada`. One that names nothing is passed over.',
        }),
        cascade: t.arg.boolean({
          description:
            'Needed if any version of another document links to one. Optional links are then cleared in every version, and documents that require the link are erased too.',
        }),
      },
      async resolve(_root, { ids, cascade }, { caller, transaction, scope }) {
        requireScope(caller, 'admin');
        const resolved = ids.map((id) => resolveId(transaction!.schema, undefined, plainId(id)));
        const current = scope.on(await transaction!.read());
        const docs = await Promise.all(resolved.map((id) => documentMeant(current, undefined, id)));
        for (const [i, doc] of docs.entries())
          if (doc && ![doc.id, linkedIdOf(doc)].includes(resolved[i]))
            throw badInput(
              `${quote(ids[i])} is a key, but "erase" takes whole ids. Did you mean ${quote(doc.id)}?`,
            );
        return transaction!.erase(resolved, cascade ?? false);
      },
    }),
  );
}
