import type { Entity } from '../../model/document.js';
import { newEntity } from '../found.js';
import { rounded } from '../mentions.js';
import type { Lexicon } from './features.js';
import type { Sentence, Token } from './tokens.js';

const MOST_KEYWORDS = 8;
/** A word that is among this many commonest is no topic by itself. */
const COMMON_WORDS = 4000;
const VAGUE =
  /^(other|many|more|most|few|several|such|same|own|last|next|first|second|much|good|great|new|little|whole|certain|various|past|present|recent|current|previous|following|only|able|best|better|sure|fellow|years?|months?|weeks?|days?|times?|things?|ways?|lots?|kinds?|percent|cent|com|info|[mbt]r?illions?|applause|laughter|tonight|today|stuff|folks|thanks|anybody|mailing|unsubscribe)$/;

/** The noun phrases that a text repeats, the rarer and longer the better. */
export function findKeywords(sentences: Sentence[], lexicon: Lexicon): Entity[] {
  const counts = new Map<string, number>();
  const isPlain = ({ text, lower, pos }: Token): boolean =>
    (pos === 'NOUN' || pos === 'ADJ') &&
    text.slice(1) === lower.slice(1) &&
    text.length > 2 &&
    lexicon.rank(lower) >= 0 &&
    !VAGUE.test(lower);
  for (const { tokens } of sentences) {
    let phrase: Token[] = [];
    for (const [at, token] of tokens.entries()) {
      if (isPlain(token) && (at === 0 || token.text === token.lower)) phrase.push(token);
      const next = tokens[at + 1];
      if (phrase.at(-1) === token && next && isPlain(next) && next.text === next.lower) continue;
      const isHyphenated = next?.text === '-' || /^[-./]$/.test(tokens[at - phrase.length]?.text ?? '');
      if (phrase.at(-1)?.pos === 'NOUN' && phrase.length <= 3 && !isHyphenated) {
        const text = phrase.map(({ lower }) => lower).join(' ');
        counts.set(text, (counts.get(text) ?? 0) + 1);
      }
      phrase = [];
    }
  }

  // A short text has no room to repeat itself.
  const leastCount = sentences.length > 12 ? 2 : 1;
  const scored = [...counts].flatMap(([text, frequency]) => {
    const ranks = text.split(' ').map((word) => lexicon.rank(word));
    if (ranks.length === 1 ? frequency <= leastCount || (ranks[0] ?? 0) < COMMON_WORDS : frequency < leastCount)
      return [];
    return {
      text,
      frequency,
      score: Math.sqrt(frequency) * ranks.reduce((sum, rank) => sum + Math.log(2 + rank / 50), 0),
    };
  });
  const top = scored.sort((a, b) => b.score - a.score).slice(0, MOST_KEYWORDS);
  return top.map(({ text, frequency, score }) =>
    newEntity(text, 'Keyword', { frequency, relevance: rounded((0.5 * score) / (top[0]?.score ?? 1)) }),
  );
}
