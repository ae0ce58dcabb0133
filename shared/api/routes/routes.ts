import type { Route } from '../route.js';
import { documentRoute } from './document.js';
import { queryRoute } from './query.js';
import { sourceTestRoute } from './source-test.js';

export const ROUTES: Route[] = [queryRoute, documentRoute, sourceTestRoute];
