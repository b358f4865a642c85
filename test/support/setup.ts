import fc from 'fast-check';

// Property tests are seeded. Set SEED to explore other cases.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1) });
