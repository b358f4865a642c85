import type { Route } from '../route.js';
import { backupRoute } from './backup.js';
import { exportRoute } from './export.js';
import { importRoute } from './import.js';
import { pageRoutes } from './page.js';
import { woqlRoute } from './woql.js';

/** The routes that need nothing but the call. */
export const ROUTES: readonly Route[] = [importRoute, exportRoute, backupRoute, woqlRoute, ...pageRoutes];
