/** How many of a store's current documents an upgrade has converted. It converts their past versions first. */
export interface Progress {
  readonly done: number;
  readonly total: number;
}

export type OnUpgrade = (progress: Progress) => void;
