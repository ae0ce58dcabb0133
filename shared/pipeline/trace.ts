import type { Association, Document, Entity } from '../model/document.js';
import type { Draft } from './draft.js';
import type { TraceEntry } from './outcome.js';

const SHOWN_CHARS = 2000;

/** Begins to watch a draft, and gives the function that adds to its trace whatever has happened since. */
export function watch(draft: Draft, trace: TraceEntry[], element: string): () => void {
  const before = flattened(draft.document);
  const { verdict, messages, printed, next } = draft;
  const [started, logged] = [performance.now(), messages.length];
  return () => {
    if (trace.at(-1)?.element !== element) trace.push({ element, millis: 0, changes: {}, errors: [], printed: [] });
    const entry = trace.at(-1) as TraceEntry;
    entry.millis = Number((entry.millis + performance.now() - started).toFixed(3));
    entry.errors.push(...messages.slice(logged));
    entry.printed.push(...printed.splice(0));
    if (draft.verdict !== verdict) entry.result = draft.verdict?.kind;
    else if (draft.next !== next) entry.result = 'skipped';
    const after = flattened(draft.document);
    for (const name of new Set([...before.keys(), ...after.keys()])) {
      const [old, now] = [before.get(name), after.get(name)];
      if (old !== now && JSON.stringify(old) !== JSON.stringify(now)) entry.changes[name] = change(name, old, now);
    }
  };
}

function flattened({ metadata = {}, ...fields }: Document): Map<string, unknown> {
  const named = Object.entries(metadata).map(([name, values]) => [`metadata.${name}`, values] as const);
  return new Map<string, unknown>([...Object.entries(fields), ...named]);
}

function change(name: string, old: unknown, now: unknown): unknown {
  if (name === 'publishedDate') return new Date(now as number).toISOString();
  if (name === 'entities' || name === 'associations') {
    const [was, is] = [old, now].map((list) => new Set((list as (Entity | Association)[] | undefined)?.map(labelOf)));
    const missing = (from?: Set<string>, among?: Set<string>): string[] =>
      [...(from ?? [])].filter((one) => !among?.has(one));
    return { added: missing(is, was), removed: missing(was, is) };
  }
  const text = typeof now === 'string' ? now : JSON.stringify(now ?? null);
  return text.length > SHOWN_CHARS ? `${text.slice(0, SHOWN_CHARS)}…` : (now ?? null);
}

function labelOf(item: Entity | Association): string {
  if ('index' in item) return item.index;
  return [item.entity1_index ?? item.entity1, item.verb, item.entity2_index ?? item.entity2]
    .filter(Boolean)
    .join(' → ');
}
