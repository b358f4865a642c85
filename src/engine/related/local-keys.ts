/** The keys of one side of a join, numbered again from 0, so that arrays by key are no larger than that side. */
export class LocalKeys {
  /** The new key of each that it was given. */
  readonly own: Int32Array;
  readonly size: number;
  /** One more than the new number of each key, or else 0. */
  private readonly numbers: Int32Array;

  /** None of the keys may be negative. */
  constructor(keys: Int32Array) {
    let most = 0;
    for (let i = 0; i < keys.length; i++) if (keys[i] > most) most = keys[i];
    const [numbers, own] = [new Int32Array(most + 1), new Int32Array(keys.length)];
    let size = 0;
    for (let i = 0; i < keys.length; i++) own[i] = (numbers[keys[i]] ||= ++size) - 1;
    [this.numbers, this.own, this.size] = [numbers, own, size];
  }

  /** Replaces each of the other side's keys with its new number, or with -1 if this side lacks it. */
  renumber(keys: Int32Array): Int32Array {
    const { numbers } = this;
    for (let i = 0; i < keys.length; i++)
      keys[i] = keys[i] >= 0 && keys[i] < numbers.length ? numbers[keys[i]] - 1 : -1;
    return keys;
  }
}
