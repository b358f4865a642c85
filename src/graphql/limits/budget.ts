import { Meter, type MeterOptions } from '../../graph/read/meter.js';
import { exceeded, type Limits } from '../../limits.js';
import { Pacer } from './pacer.js';
import type { Shape } from './shape.js';

/** The limits that a single operation is held to as it is parsed, and a batch as a whole. */
type Size = 'tokens' | 'aliases' | 'inputValues';

/** What one request may still use. The operations of a batch share one, and run in turn. */
export class Budget {
  /** Keeps the time limit, and stops all reading once there are too many values. */
  readonly meter: Meter;
  /** The fields of the objects that have been produced. Root fields and introspection are costed beforehand. */
  values = 0;
  readonly pacer = new Pacer();
  private overspent: Error | undefined;
  private readonly sizes: Record<Size, number> = { tokens: 0, aliases: 0, inputValues: 0 };

  constructor(
    private readonly limits: Limits,
    signal?: AbortSignal,
  ) {
    this.meter = new BudgetMeter(this, { signal, timeoutMs: limits.timeMs });
  }

  get isOverspent(): boolean {
    return this.values > this.limits.cost;
  }

  /** Counts more values, and returns false if the response now has too many. */
  spend(values: number): boolean {
    return (this.values += values) <= this.limits.cost;
  }

  /** The error for a budget that is overspent. */
  refusal(): Error {
    const remedy = 'Give the nested pages a smaller "first": it is 100 by default.';
    return (this.overspent ??= exceeded(this.limits, 'cost', 'The response has too many values', remedy));
  }

  /** Begins an operation, or throws if it would make its batch too large. */
  admit({ size, aliases }: Shape, inputValues: number): void {
    this.add('tokens', size);
    this.add('aliases', aliases);
    this.add('inputValues', inputValues);
    // An explanation reports its own operation's reads.
    this.meter.keysRead = this.meter.batches = 0;
  }

  private add(size: Size, count: number): void {
    if ((this.sizes[size] += count) > this.limits[size])
      throw exceeded(this.limits, size, 'The batch is too large', 'Send fewer operations at once.');
  }
}

type Reader = ReturnType<Meter['watch']>;

class BudgetMeter extends Meter {
  constructor(
    private readonly budget: Budget,
    options: MeterOptions,
  ) {
    super(options);
  }

  override tick(): Promise<void> | undefined {
    if (this.budget.isOverspent) throw this.budget.refusal();
    return super.tick();
  }

  override watch(reader: Reader): Reader {
    const [watched, { pacer }] = [super.watch(reader), this.budget];
    return {
      ...watched,
      scan: (...given) => pacer.during(watched.scan(...given)),
      getBytes: (...given) => pacer.during(watched.getBytes(...given)),
      getMany: (...given) => pacer.during(watched.getMany(...given)),
    };
  }
}
