import fc from 'fast-check';

// Property tests are seeded. Set SEED to explore other cases.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1) });

// Set SDL_ROUND_TRIP to check that every schema that the tests parse also goes to SDL and back unchanged.
if (process.env.SDL_ROUND_TRIP) await import('./sdl-round-trip.js');
