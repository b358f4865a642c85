import fc from 'fast-check';
import { vi } from 'vitest';

// An earlier file may have run in this process. The helpers in test/ are loaded again, as they keep state for one file.
vi.resetModules().useRealTimers().restoreAllMocks().unstubAllEnvs().unstubAllGlobals();

// Property tests are seeded. Set SEED to explore other cases.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1) });

// Set SDL_ROUND_TRIP to check that every schema that the tests parse also goes to SDL and back unchanged.
if (process.env.SDL_ROUND_TRIP) await import('./sdl-round-trip.js');
