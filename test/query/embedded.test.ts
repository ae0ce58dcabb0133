import { temporaryBackends } from '../support/backends.js';
import { differentialContract } from './differential.js';
import { languageContract } from './language.js';

languageContract(temporaryBackends);
differentialContract(temporaryBackends);
