import { splitIndex, words } from '../../../model/words.js';
import type { Connection } from '../connection.js';
import { newRowNumber } from '../ids.js';
import { assignNumber } from './names.js';
import {
  type Content,
  EVERY_DOCUMENT,
  entityWord,
  type Facts,
  type IndexRow,
  type Mention,
  sourceWord,
} from './rows.js';

/** A word that no query holds, so that a phrase cannot run from one value into the next. */
const BETWEEN_VALUES = ' ¦ ';

const REPLACEMENTS_KEPT = 20_000;

interface Indexed {
  n: number;
  revision: number | null;
  community: number | null;
  facts: string;
}

type WordRow = [title: string, description: string, fullText: string, other: string, keys: string];

/** `json` is a list of `IndexRow`. Counts change in the transaction that changes the revision, so a repeat adds nothing. */
export function applyRows(connection: Connection, json: string, again: boolean): void {
  const counts = new CountChanges();
  const replaced: number[] = [];
  const wordRows = new Map<number, WordRow>();
  const find = connection.statement<Indexed>(
    'SELECT n, revision, community, facts FROM ids LEFT JOIN indexed USING (n) WHERE id = unhex(?)',
  );
  for (const [id, revision, content] of JSON.parse(json) as IndexRow[]) {
    const old = find.get(id);
    if (revision + Number(again) <= (old?.revision ?? 0)) continue;
    const n = old?.n ?? (newRowNumber(connection, id) as number);
    if (old?.revision) connection.statement('INSERT INTO replaced (n) VALUES (?)').run(n);
    if (old?.community) {
      counts.add(old.community, (JSON.parse(old.facts) as Facts<number>)[3], -1);
      replaced.push(n);
      wordRows.delete(n);
    }
    if (content) wordRows.set(n, writeContent(connection, n, revision, content, counts));
    else connection.statement('INSERT OR REPLACE INTO indexed (n, revision) VALUES (?, ?)').run(n, revision);
  }
  counts.save(connection);
  connection
    .statement('DELETE FROM replaced WHERE turn <= (SELECT max(turn) FROM replaced) - ?')
    .run(REPLACEMENTS_KEPT);
  writeWords(connection, replaced, wordRows);
}

function writeContent(
  connection: Connection,
  n: number,
  revision: number,
  content: Content,
  counts: CountChanges,
): WordRow {
  const [communityId, published, url, named, title, description, fullText, other] = content;
  const [sourceKey, mediaType, tags, namedMentions, namedLinks, ...docGeo] = named;
  const number = (name: string): number => assignNumber(connection, name);
  const community = number(communityId);
  const source = number(sourceKey);
  let keys = sourceWord(source);
  const mentions = namedMentions.map(([index, key, ...weights]): Mention<number> => {
    const entity = number(index);
    keys += ` ${entityWord(number(splitIndex(index).type), entity)}`;
    return [entity, number(key), ...weights];
  });
  const links = namedLinks.map(([names, ...position]) => [names.map(number), ...position]);
  const facts = JSON.stringify([source, number(mediaType), tags.map(number), mentions, links, ...docGeo]);
  connection
    .statement('INSERT OR REPLACE INTO indexed VALUES (?, ?, ?, ?, ?, ?)')
    .run(n, revision, community, published, facts, url);
  counts.add(community, mentions, 1);
  return [spaced(title), spaced(description), spaced(fullText), other.map(spaced).join(BETWEEN_VALUES), keys];
}

function spaced(text: string): string {
  return words(text).join(' ');
}

/** Last and in row order, because FTS5 writes a new segment whenever a row number falls or another statement saves. */
function writeWords(connection: Connection, replaced: number[], rows: Map<number, WordRow>): void {
  const ascending = (a: number, b: number): number => a - b;
  const remove = connection.statement('DELETE FROM words WHERE rowid = ?');
  for (const n of replaced.sort(ascending)) remove.run(n);
  const insert = connection.statement(
    'INSERT INTO words (rowid, title, description, fullText, other, keys) VALUES (?, ?, ?, ?, ?, ?)',
  );
  for (const n of [...rows.keys()].sort(ascending)) insert.run(n, rows.get(n));
}

/** Sums a batch's changes, so that each row of `counts` is written once. */
class CountChanges {
  readonly #byCommunity = new Map<number, Map<number, { documents: number; frequency: number }>>();

  add(community: number, mentions: Mention<number>[], sign: 1 | -1): void {
    const changes = this.#byCommunity.get(community) ?? new Map();
    this.#byCommunity.set(community, changes);
    for (const [entity, , frequency] of [[EVERY_DOCUMENT, 0, 0], ...mentions] satisfies Mention<number>[]) {
      const change = changes.get(entity);
      if (!change) changes.set(entity, { documents: sign, frequency: sign * frequency });
      else {
        change.documents += sign;
        change.frequency += sign * frequency;
      }
    }
  }

  save(connection: Connection): void {
    const upsert = connection.statement(
      `INSERT INTO counts VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE
       SET documents = documents + excluded.documents, frequency = frequency + excluded.frequency`,
    );
    for (const [community, changes] of this.#byCommunity) {
      for (const [entity, { documents, frequency }] of changes) upsert.run(community, entity, documents, frequency);
    }
  }
}
