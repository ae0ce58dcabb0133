import { LIMITS } from '../../model/limits.js';

export const OUT_OF_TIME = `the script passed the time limit of ${LIMITS.scriptMillis} ms`;
export const OUT_OF_MEMORY = `the script passed the memory limit of ${LIMITS.scriptMemoryBytes} bytes`;
export const SEARCH_OUT_OF_TIME = `the search passed the time limit of ${LIMITS.searchMillis} ms`;
