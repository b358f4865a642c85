import type { JsonObject } from '../../values/json.js';
import type { ClassType } from '../types.js';

/** What one role may do with the documents of a class and of its subclasses. */
export interface WrittenRule {
  readonly role: string;
  /** The class that declares the rule. */
  readonly type: ClassType;
  readonly read: { readonly where?: JsonObject; readonly hide: readonly string[]; readonly history: boolean };
  readonly write?: {
    readonly where?: JsonObject;
    readonly set: JsonObject;
    readonly only: readonly string[];
  };
}
