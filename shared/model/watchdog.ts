import { createContext, Script } from 'node:vm';
import { LIMITS } from './limits.js';

const context = createContext({ task: undefined });
const callTask = new Script('task()');

/**
 * Runs `task`, stopping it wherever it is after `millis`, even inside a regex or WebAssembly. Returns whether it
 * finished. A call costs about 0.1 ms, so wrap a batch. `finally` blocks inside a stopped task do not run.
 */
export function finishesWithin(millis: number, task: () => void): boolean {
  context.task = task;
  try {
    callTask.runInContext(context, { timeout: Math.ceil(millis) });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return false;
    throw error;
  } finally {
    context.task = undefined;
  }
}

/** Tests a user's regex. Gives nothing if that takes longer than the limit. */
export function testInTime(regex: RegExp, text: string): boolean | undefined {
  let matched: boolean | undefined;
  finishesWithin(LIMITS.regexMillis, () => {
    matched = regex.test(text);
  });
  return matched;
}
