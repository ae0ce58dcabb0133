import { KNOWLEDGE_ROUTES } from '../shared/api/routes/knowledge.js';
import { httpLambda } from './support/http.js';

export const handler = httpLambda(KNOWLEDGE_ROUTES);
