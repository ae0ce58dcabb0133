import { consoleFiles } from '../shared/api/console.js';
import { ROUTES } from '../shared/api/routes/routes.js';
import { httpLambda } from './support/http.js';

export const handler = httpLambda(ROUTES, consoleFiles);
