import fc from 'fast-check';
import { vi } from 'vitest';

// An earlier file may have run in this process. The helpers in test/ are loaded again, as they keep state for one file.
vi.resetModules().useRealTimers().restoreAllMocks().unstubAllEnvs().unstubAllGlobals();

// Property tests are seeded. Set SEED to explore other cases.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1) });
