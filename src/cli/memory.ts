import { setFlagsFromString } from 'node:v8';
import { InvalidArgumentError, Option } from 'commander';
import { MEGABYTE, shares } from '../memory.js';

const UNITS = 'KMGT';

/** With a heap of this size for each thread, V8's default growth fits in the budget. */
const AMPLE_HEAP = 2048 * MEGABYTE;

/** Reads a size as Docker and Kubernetes write it. Every unit is a power of 1,024. */
function bytes(text: string): number {
  const [, number, unit] = /^(\d{1,15}(?:\.\d+)?)(?:([KMGT])i?B?)?$/i.exec(text) ?? [];
  if (!number) throw new InvalidArgumentError('Write it as 512M or 2G.');
  return Math.floor(Number(number) * 1024 ** (unit ? UNITS.indexOf(unit.toUpperCase()) + 1 : 0));
}

export const memoryOption = (): Option =>
  new Option(
    '--memory <size>',
    "a budget for the whole process, such as 512M (default: 3/4 of the container's limit, or half of the machine)",
  )
    .env('MEANWHILE_MEMORY')
    .argParser(bytes);

/**
 * Makes V8 collect garbage sooner under a small budget. By default it lets the heap grow to four times the live data.
 * `mostPercent` limits that growth under any budget. The flag affects the whole process, so the library leaves it to
 * the application.
 */
export function restrainHeap(mostPercent = Infinity): void {
  const { heap } = shares();
  const percent = Math.min(heap < AMPLE_HEAP ? Math.round((150 * heap) / AMPLE_HEAP) : Infinity, mostPercent);
  if (percent < Infinity) setFlagsFromString(`--heap-growing-percent=${percent}`);
}
