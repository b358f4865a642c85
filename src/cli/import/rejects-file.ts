import { closeSync, existsSync, openSync, writeFileSync } from 'node:fs';
import { badInput, quote } from '../../errors.js';
import { reasonOf } from '../../formats/input/file-error.js';
import { freeName } from '../../formats/names.js';
import type { Rejection } from '../../formats/types.js';

/** Writes rejected records as JSON Lines. The file is created at the first rejection. */
export class RejectsFile {
  readonly path: string;
  private descriptor: number | undefined;

  /** Without a path, it picks an unused name in the working folder. */
  constructor(path: string | undefined) {
    this.path = path ?? `${freeName('rejected', (name) => existsSync(`${name}.jsonl`))}.jsonl`;
  }

  readonly write = (rejection: Rejection): void => {
    try {
      writeFileSync((this.descriptor ??= openSync(this.path, 'w')), `${JSON.stringify(rejection)}\n`);
    } catch (error) {
      throw badInput(
        `The rejected records cannot be written to ${quote(this.path)}: ${reasonOf(error)}. Choose a file with --rejects.`,
      );
    }
  };

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
  }
}
