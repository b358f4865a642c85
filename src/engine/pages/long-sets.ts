import { positionOf } from '../../graph/format/document.js';
import { ALL } from '../../order-keys/range.js';
import { rank } from '../../order-keys/rank.js';
import { NOWHEN } from '../../time/span.js';
import type { Selection } from '../documents/selection.js';
import type { Page, Row } from './ordering.js';

/**
 * A page of a document's set of links, where their targets have no spans. The default order is then that of the ids,
 * which is the set's own, so only the page is fetched however long the set is. Undefined for any other selection.
 */
export function pageOfLinks(
  { linkedIds: ids, domain }: Selection,
  { ordering, limit, from }: Page,
): Promise<Row[]> | undefined {
  if (!ids || ordering.keys.length > 0 || domain.layouts.some(({ type }) => type.placement)) return undefined;
  const window = from ? ordering.windowAfter(from) : ALL;
  const [low, high] = [window.low, window.high].map((bound) =>
    rank(ids, (id) => positionOf(NOWHEN, id) < bound),
  );
  const wanted = ordering.reverse
    ? ids.slice(Math.max(low, high - limit), high).reverse()
    : ids.slice(low, Math.min(high, low + limit));
  return domain.snapshot
    .documents(wanted)
    .then((docs) => docs.flatMap((ref) => (ref ? { ref, key: [ref.position] } : [])));
}
