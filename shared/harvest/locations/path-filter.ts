import { UnreadableFile } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { testInTime } from '../../model/watchdog.js';
import type { FileSettings } from './settings.js';

/** Whether a source wants this path, which starts with `/`, and ends with one if it is a folder's. */
export function isWanted(path: string, settings: FileSettings): boolean {
  if (matches(path, settings, 'pathExclude')) return false;
  return path.endsWith('/') || (matches(path, settings, 'pathInclude') ?? true);
}

function matches(path: string, settings: FileSettings, field: 'pathInclude' | 'pathExclude'): boolean | undefined {
  const pattern = settings[field];
  if (!pattern) return undefined;
  const matched = testInTime(pattern, path);
  if (matched !== undefined) return matched;
  throw new UnreadableFile(`${field} passed the limit of ${LIMITS.regexMillis} ms on this path`);
}
