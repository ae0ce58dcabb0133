import { javaPattern } from '../../model/java-regex.js';
import { LIMITS } from '../../model/limits.js';
import { finishesWithin } from '../../model/watchdog.js';

export interface Paging {
  pageChangeRegex?: string;
  pageChangeReplace?: string;
  numPages: number;
  numResultsPerPage: number;
}

/** The URLs of a listing's pages. Without `pageChangeRegex` there is only the one. */
export function* pageUrls(
  url: string,
  { pageChangeRegex, pageChangeReplace = '$1', numPages, numResultsPerPage }: Paging,
): Generator<string> {
  if (!pageChangeRegex) return yield url;
  const { regex, groups } = javaPattern(pageChangeRegex, { ignoreCase: true });
  let match = null as RegExpExecArray | null;
  finishesWithin(LIMITS.regexMillis, () => {
    match = regex.exec(url);
  });
  const start = Number(match?.[groups[1] ?? -1]) || 0;
  const [before, after] = match ? [url.slice(0, match.index), url.slice(match.index + match[0].length)] : [url, ''];
  for (let page = 0; page < numPages; page++) {
    yield before + pageChangeReplace.replaceAll('$1', String(start + page * numResultsPerPage)) + after;
  }
}
