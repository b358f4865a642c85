// How every thread opens a folder with `@harperfast/rocksdb-js`. It is JavaScript because `writer.js` imports it.

/** The binding puts both ends of a range in one buffer of 4,096 bytes. */
export const LONGEST_KEY = 2040;

/** Keys and values are plain UTF-8, as the other binding stores them. */
export const HARPERFAST_OPTIONS = {
  compression: 'zstd',
  // Log only header lines, because other log lines can quote keys.
  infoLogLevel: 5,
  keyEncoder: {
    /** @type {(key: string, target: Buffer, start: number) => number} */
    writeKey: (key, target, start) => start + target.write(key, start),
    /** @type {(source: Buffer, start: number, end: number) => string} */
    readKey: (source, start, end) => source.toString('utf8', start, end),
  },
  encoder: {
    /** @type {(value: Buffer) => Buffer} */
    encode: (value) => value,
    /** @type {(source: Buffer & { end?: number }) => string} */
    decode: (source) => source.toString('utf8', 0, source.end),
  },
};
