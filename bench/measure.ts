import { fileURLToPath } from 'node:url';

export const WINDROW = fileURLToPath(new URL('../cli/windrow.js', import.meta.url));

/** For a command that is timed. Node's own variables, such as extra certificates, would slow every start alike. */
export const PLAIN_ENVIRONMENT = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(WINDROW|NODE|AWS)_/.test(name)),
);

export function secondsOf(work: () => unknown): number {
  const started = performance.now();
  work();
  return (performance.now() - started) / 1000;
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? 0;
}

export function openSearchUrl(): string {
  const url = process.env.WINDROW_OPENSEARCH_URL;
  if (!url) throw new Error('this benchmark needs a server in WINDROW_OPENSEARCH_URL; see docs/benchmarks.md');
  return url;
}
