import { UnreadableFile } from '../model/errors.js';
import type { Draft, Step, Wait } from './draft.js';
import type { Job } from './outcome.js';
import type { Page } from './outside.js';
import type { Site } from './site.js';

/** By job, so that a document that starts again is not fetched again. */
const fetched = new WeakMap<Job, Page>();

export function isFetchable(url = ''): boolean {
  return /^https?:\/\//i.test(url);
}

/** Makes the page at `url` the document's text. If that fails, so does the document, unless it `isOptional`. */
export function fetchText(draft: Draft, url: string, site: Site, isOptional = false): Wait {
  return async () => {
    const { document, job } = draft;
    try {
      const page = fetched.get(job) ?? (await site.compilation.outside?.fetchPage(url)) ?? { text: '' };
      fetched.set(job, page);
      document.fullText = page.text;
      if (page.title && document.title === job.document.title) document.title = page.title;
      if (page.publishedDate && document.publishedDate === job.document.publishedDate)
        document.publishedDate = page.publishedDate;
      document.docGeo ??= page.docGeo;
      for (const [name, values] of Object.entries(page.metadata ?? {})) draft.setMetadata(name, values);
    } catch (error) {
      if (!(error instanceof UnreadableFile)) throw error;
      if (!isOptional) draft.verdict = { kind: 'failed', reason: error.message };
      else document.fullText = draft.log(site.path, error.message) ?? document.fullText ?? '';
    }
  };
}

/** The step that goes before any that reads `fullText`. */
export function needText(site: Site): Step {
  return (draft) => {
    const { document } = draft;
    if (document.fullText !== undefined) return undefined;
    if (isFetchable(document.url)) return fetchText(draft, document.url, site);
    document.fullText = '';
    return undefined;
  };
}
