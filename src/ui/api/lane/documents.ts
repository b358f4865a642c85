import { rangeOf, type When } from '../../calendar/range.js';
import { entityField, type Found } from '../fields.js';
import { namingOf } from '../naming.js';
import { allOf } from '../where.js';
import type { Documents, Item, LaneRequest, Outline } from './data.js';
import { filterOf } from './filters.js';
import { documentKey, documentSelection, withinTop } from './groups.js';
import { answer } from './query.js';

export const MOST_ITEMS = 1000;

type Node = Found & { readonly when: When };

export async function readDocuments(
  request: LaneRequest,
  outline: Outline,
  signal: AbortSignal,
): Promise<Documents> {
  const { timeClass, range } = request;
  const { rows, series } = outline;
  const naming = namingOf(timeClass.type, true, rows?.attribute.name);
  const keys = [rows, series].map((each) => (each ? documentSelection(each.attribute) : ''));
  const entity = entityField(timeClass.type);
  const question = {
    window: range,
    where: allOf(filterOf(request), withinTop(rows)),
    first: MOST_ITEMS,
    selection: `nodes { ${naming.selection} ${[...keys, entity ?? ''].join(' ')} when { start end } }`,
  };
  const [{ nodes }] = await answer<{ nodes: Node[] }>(request, [question], signal);
  const itemOf = (node: Node): Item => ({
    ...rangeOf(node.when),
    id: node.id,
    entity: entity && (node[entity] as string),
    label: naming.label(node),
    when: node.when,
    key: series && documentKey(series.attribute, node),
  });
  const byRow = Map.groupBy(nodes, (node) => rows && documentKey(rows.attribute, node));
  const items = (rows?.groups.map(({ key }) => key) ?? [undefined]).map((key) =>
    (byRow.get(key) ?? []).map(itemOf),
  );
  return { ...outline, questions: [question, ...outline.questions], items };
}
