import { type Catalog, readCatalog, type TimeClass } from './api/catalog.js';
import { asking, type Moment } from './api/client.js';
import { readStoreInfo, type StoreInfo } from './api/commits.js';
import { byChoices, showChoices } from './api/lane-data.js';
import { readSurvey, type Survey } from './api/survey.js';
import type { View } from './view.js';

/** What a view means in one state of the store. Panning and zooming do not change it. */
export interface Scene {
  readonly info: StoreInfo;
  readonly moment: Moment;
  readonly catalog: Catalog;
  readonly classes: readonly TimeClass[];
  readonly zone: string;
  readonly survey: Survey;
}

const LANES_AT_FIRST = 6;

/** It introspects only if the schema is not that of the scene before. */
export async function readScene(view: View, before: Scene | undefined, signal: AbortSignal): Promise<Scene> {
  const info = await readStoreInfo(asking({ commit: view.commit }, signal));
  const moment = { commit: view.commit, head: info.commit };
  const catalog = before?.info.schema === info.schema ? before.catalog : await readCatalog(moment, signal);
  const classes = view.classes
    ? catalog.classes.filter(({ field }) => view.classes!.includes(field))
    : catalog.classes.filter(({ isSubclass }) => !isSubclass).slice(0, LANES_AT_FIRST);
  const zone = view.zone ?? info.timeZone;
  return {
    info,
    moment,
    catalog,
    classes,
    zone,
    survey: await readSurvey(asking(moment, signal), classes, zone),
  };
}

const CHOICES = { show: showChoices, by: byChoices };

/** The view's choice for a lane if the class has it, and otherwise the default. */
export function choiceFor(view: View, option: 'show' | 'by', timeClass: TimeClass): string {
  const choices = [...CHOICES[option](timeClass).keys()];
  return choices.find((choice) => choice === view[option].get(timeClass.field)) ?? choices[0];
}

/** What the view names that the store does not have. */
export function mismatches(view: View, { catalog }: Scene): string[] {
  const named = (field: string): TimeClass | undefined =>
    catalog.classes.find((each) => each.field === field);
  const unknown = (view.classes ?? []).filter((field) => !named(field));
  const problems = unknown.map(
    (field) => `No class in time is called “${field}” at this commit. It was left out.`,
  );
  for (const option of ['show', 'by'] as const) {
    for (const [field, value] of view[option]) {
      const timeClass = named(field);
      if (timeClass && choiceFor(view, option, timeClass) === value) continue;
      const choices = timeClass
        ? `one of ${[...CHOICES[option](timeClass).keys()].join(', ')}`
        : 'for a class in time';
      problems.push(
        `“${option}.${field}” in the address is “${value}”, but must be ${choices}. It was ignored.`,
      );
    }
  }
  return problems;
}
