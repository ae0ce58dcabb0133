import nlp from 'compromise';
import { readProse } from '../shared/engines/prose/prose.js';
import { addresses } from './corpora.js';

function millisOf(texts: string[], read: (text: string) => unknown): number {
  const started = performance.now();
  for (const text of texts) read(text);
  return performance.now() - started;
}

/** The whole default engine, beside compromise finding only names. Each is first warmed up on other addresses. */
export function benchEntities(): boolean {
  const all = addresses();
  const [warmUp, texts] = [all.slice(-40, -30), all.slice(-30)];
  const words = texts.join(' ').split(/\s+/).length;
  const [ours = 0, theirs = 0] = [readProse, (text: string) => nlp(text).topics().out('array')].map((read) => {
    millisOf(warmUp, read);
    return Math.round((1000 * words) / millisOf(texts, read));
  });
  const [short = 0, long = 0] = [100_000, 1_000_000].map((length) =>
    millisOf([texts.join('\n\n').slice(0, length)], readProse),
  );
  const [ratio, growth] = [ours / theirs, long / short].map((value) => Number(value.toFixed(1))) as [number, number];
  console.table([{ words, 'words a second': ours, "compromise's": theirs, ratio, 'ten times the text': growth }]);
  return ratio >= 3 && growth <= 15;
}
