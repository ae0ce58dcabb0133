import type { Document } from '../../../model/document.js';
import { indexedPart } from '../../../model/unindexed.js';
import { words } from '../../../model/words.js';
import { decodeEntry } from '../../entry-codec.js';
import { lowerTags, otherValues } from '../../searchable.js';
import type { Connection } from '../connection.js';
import { rowNumberOf } from '../ids.js';
import { assignNumber, numbersOfEntity } from './names.js';
import { EVERY_DOCUMENT, type Facts, type Link, type Mention, sourceWord } from './rows.js';

const IS_PLAIN = /^[ -\-/-~]*$/;
const IS_IRREGULAR = /[\u0080-\uffff]|(?<![a-z\d.])[a-z\d.]{256}|(?:\.[a-z\d]+){8}/i;
const LOOSE_DOT = /(?<!\d)\.|\.(?!\d)/g;

/** A word that no query holds, so that a phrase cannot run from one value into the next. */
const BETWEEN_VALUES = ' ¦ ';

const REPLACEMENTS_KEPT = 20_000;

interface Indexed {
  revision: number;
  community: number | null;
  facts: string;
}

type WordRow = [title: string, description: string, fullText: string, other: string, keys: string];

/** Takes encoded entries. Counts change in the transaction that changes the revision, so a repeat adds nothing. */
export function applyRows(connection: Connection, stored: string[], again: boolean): void {
  const counts = new CountChanges();
  const replaced: number[] = [];
  const wordRows = new Map<number, WordRow>();
  const find = connection.statement<Indexed>('SELECT revision, community, facts FROM indexed WHERE n = ?');
  // Rows past the last are new, which spares looking for them.
  let last = connection.statement<number>('SELECT coalesce(max(n), 0) FROM indexed').pluck().get() as number;
  for (const text of stored) {
    const entry = decodeEntry(text);
    const { id, revision } = entry;
    const n = rowNumberOf(connection, id);
    const content = indexedPart(entry);
    const old = n > last ? undefined : find.get(n);
    if (revision + Number(again) <= (old?.revision ?? 0)) continue;
    last = Math.max(last, n);
    if (old) connection.statement('INSERT INTO replaced (n) VALUES (?)').run(n);
    if (old?.community) {
      counts.add(old.community, (JSON.parse(old.facts) as Facts)[3], -1);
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
  document: Document,
  counts: CountChanges,
): WordRow {
  const { title, description = '', fullText = '', docGeo } = document;
  const number = (name?: string): number => assignNumber(connection, name ?? '');
  const community = number(document.communityId);
  const source = number(document.sourceKey);
  let keys = sourceWord(source);
  const mentions = (document.entities ?? []).map((entity): Mention => {
    const { frequency, sentiment } = entity;
    const { index, key, word } = numbersOfEntity(connection, entity);
    keys += word;
    return sentiment === undefined ? [index, key, frequency] : [index, key, frequency, sentiment];
  });
  const links = (document.associations ?? []).map((link): Link => {
    const { assoc_type, entity1_index, verb_category, entity2_index, geo_index, verb, geotag } = link;
    const names = [assoc_type, entity1_index, verb_category, entity2_index, geo_index, verb].map(number) as Link[0];
    return geotag ? [names, geotag.lat, geotag.lon] : [names];
  });
  const facts: Facts = [source, number(document.mediaType), lowerTags(document).map(number), mentions, links];
  if (docGeo) facts.push(docGeo.lat, docGeo.lon);
  connection
    .statement('INSERT OR REPLACE INTO indexed VALUES (?, ?, ?, ?, ?, ?)')
    .run(n, revision, community, document.publishedDate, JSON.stringify(facts), document.url);
  counts.add(community, mentions, 1);
  const text = spaced(fullText);
  return [
    spaced(title),
    description === fullText ? text : spaced(description),
    text,
    otherValues(document).map(spaced).join(BETWEEN_VALUES),
    keys,
  ];
}

/** Text in which FTS5 finds just what `words` does. It splits most ASCII the same way itself, and much faster. */
export function spaced(text: string): string {
  if (text.length < 256 && IS_PLAIN.test(text)) return text;
  return IS_IRREGULAR.test(text) ? words(text).join(' ') : text.replace(LOOSE_DOT, ' ');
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

  add(community: number, mentions: Mention[], sign: 1 | -1): void {
    const changes = this.#byCommunity.get(community) ?? new Map();
    this.#byCommunity.set(community, changes);
    for (const [entity, , frequency] of [[EVERY_DOCUMENT, 0, 0], ...mentions] satisfies Mention[]) {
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
