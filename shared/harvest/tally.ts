const MOST_MESSAGES = 50;
const MESSAGE_CHARS = 500;
const OTHER_MESSAGES = 'other messages, not listed';

export interface Failure {
  url: string;
  reason: string;
}

export interface Message {
  text: string;
  count: number;
  /** Where it first came up. */
  url?: string;
}

/** What some part of a harvest did. It stays small enough to save, however much goes wrong. */
export interface Tally {
  added: number;
  updated: number;
  deleted: number;
  rejected: number;
  /** Documents that the pipeline could not finish. */
  failed: number;
  messages: Message[];
}

export function emptyTally(): Tally {
  return { added: 0, updated: 0, deleted: 0, rejected: 0, failed: 0, messages: [] };
}

export function note({ messages }: Pick<Tally, 'messages'>, message: string, url?: string, count = 1): void {
  const text = message.slice(0, MESSAGE_CHARS);
  const same = messages.find((known) => known.text === text);
  if (same) same.count += count;
  else if (messages.length < MOST_MESSAGES || text === OTHER_MESSAGES) {
    messages.push({ text, count, url: url?.slice(0, MESSAGE_CHARS) });
  } else note({ messages }, OTHER_MESSAGES, undefined, count);
}

export function addTally(total: Tally, part: Tally): void {
  for (const count of ['added', 'updated', 'deleted', 'rejected', 'failed'] as const) total[count] += part[count];
  for (const { text, url, count } of part.messages) note(total, text, url, count);
}

export function describeMessage({ text, count, url }: Message): string {
  const details = [count > 1 && `${count} times`, url && (count > 1 ? `first at ${url}` : url)].filter(Boolean);
  return details.length > 0 ? `${text} (${details.join(', ')})` : text;
}
