import type { Route } from '../route.js';

/** The routes that need nothing but the call. */
export const ROUTES: readonly Route[] = [];
