import { queueLambda } from './support/queue.js';
import { performUnit } from './support/units.js';

export const handler = queueLambda('plan', performUnit);
