import { type Catalog, readCatalog, type TimeClass } from './api/catalog.js';
import { queriesAt, type Moment } from './api/client.js';
import { readStoreInfo, type StoreInfo } from './api/commits.js';
import { readSettings } from './api/lane/settings.js';
import { readSurvey, type Survey } from './api/survey.js';
import type { View } from './view.js';

/**
 * A view, resolved against one state of the store: its schema, classes, zone and extent. Panning and zooming do not
 * change the scene.
 */
export interface Scene {
  readonly info: StoreInfo;
  readonly moment: Moment;
  readonly catalog: Catalog;
  readonly classes: readonly TimeClass[];
  readonly zone: string;
  readonly survey: Survey;
}

const LANES_AT_FIRST = 6;

/** Introspection is skipped when the schema is known to be that of the scene `before`. */
export async function readScene(view: View, before: Scene | undefined, signal: AbortSignal): Promise<Scene> {
  const info = await readStoreInfo(queriesAt({ commit: view.commit }, signal));
  const zone = view.zone ?? info.timeZone;
  const moment = {
    commit: view.commit,
    head: info.commit,
    timeZone: zone === info.timeZone ? undefined : zone,
  };
  const isKnown = before && info.schema !== undefined && before.info.schema === info.schema;
  const catalog = isKnown ? before.catalog : await readCatalog(moment, before?.catalog, signal);
  const classes = view.classes
    ? catalog.classes.filter(({ field }) => view.classes!.includes(field))
    : catalog.classes.filter(({ isSubclass }) => !isSubclass).slice(0, LANES_AT_FIRST);
  return {
    info,
    moment,
    catalog,
    classes,
    zone,
    survey: await readSurvey(queriesAt(moment, signal), classes, zone),
  };
}

/** A notice for each class, field or value that the view names and the store does not have. */
export function mismatches(view: View, { catalog }: Scene): string[] {
  return [...new Set([...(view.classes ?? []), ...view.lanes.keys()])].flatMap((field) => {
    const timeClass = catalog.classes.find((each) => each.field === field);
    if (timeClass) return readSettings(timeClass, view.lanes.get(field)).problems;
    return [`No class in time is called “${field}” at this commit. It was left out.`];
  });
}
