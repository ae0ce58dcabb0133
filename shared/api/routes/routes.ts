import type { Route } from '../route.js';
import { ADMIN_ROUTES } from './admin.js';
import { KNOWLEDGE_ROUTES } from './knowledge.js';
import { sourceTestRoute } from './source-test.js';

export const ROUTES: Route[] = [...KNOWLEDGE_ROUTES, sourceTestRoute, ...ADMIN_ROUTES];
