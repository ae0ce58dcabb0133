import type { Route } from '../route.js';
import { documentRoute } from './document.js';
import { queryRoute } from './query.js';

/** The routes under `/knowledge`. They only read, and on AWS they have a function of their own. */
export const KNOWLEDGE_ROUTES: Route[] = [queryRoute, documentRoute];
