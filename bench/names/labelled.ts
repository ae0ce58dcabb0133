import { readFileSync } from 'node:fs';
import type { Label } from '../../shared/engines/prose/features.js';
import type { Entity } from '../../shared/model/document.js';
import { words } from '../../shared/model/words.js';

// biome-ignore format: a table
const LABEL_OF: Record<string, Label> = {
  PER: 'person', person: 'person', ORG: 'organization', corporation: 'organization', group: 'organization', LOC: 'place',
  location: 'place',
};

export interface Labelled {
  text: string;
  names: { label: Label; start: number; end: number }[];
}

/** Reads a CoNLL file of words and tags. Without `-DOCSTART-` lines, each sentence is a text of its own. */
export function readLabelled(path: string): Labelled[] {
  const whole = readFileSync(path, 'utf8');
  return whole.split(whole.includes('-DOCSTART-') ? /-DOCSTART-.*/ : /\n\s*\n/).flatMap((part) => {
    const labelled: Labelled = { text: '', names: [] };
    let last = 'O';
    for (const line of part.trim().split('\n')) {
      const [word = '', tag = 'O'] = line.trim().split(/\s+/);
      const isAttached = /^([,.;:)!?%]|'s$)/.test(word) || /[(\n@#]$|^$/.test(labelled.text.slice(-1));
      labelled.text += word ? (isAttached ? '' : ' ') + word : '\n';
      const [start, end, name] = [labelled.text.length - word.length, labelled.text.length, labelled.names.at(-1)];
      if (name && tag.startsWith('I-') && tag.slice(2) === last.slice(2)) name.end = end;
      else if (/^[BI]-/.test(tag)) labelled.names.push({ label: LABEL_OF[tag.slice(2)] ?? 'other', start, end });
      last = tag;
    }
    return labelled.text.trim() ? labelled : [];
  });
}

/** A name counts once in a text, and a person's or organisation's not at all if it is part of a longer one there. */
function distinct(names: [Label, string][]): Set<string> {
  const all = names.map(([label, name]): [Label, string] => [label, ` ${words(name.replace(/ ?'s$/, '')).join(' ')} `]);
  const isShortForm = ([label, name]: [Label, string]): boolean =>
    label !== 'place' && all.some(([kind, other]) => kind === label && other !== name && other.includes(name));
  return new Set(all.filter((one) => !isShortForm(one)).map(String));
}

export function scoreNames(results: [Labelled, Entity[]][]): Record<'precision' | 'recall' | 'f1', number> {
  let [hits, wanted, given] = [0, 0, 0];
  for (const [{ text, names }, entities] of results) {
    const right = distinct(
      names.flatMap(({ label, start, end }) => (label === 'other' ? [] : [[label, text.slice(start, end)]])),
    );
    const named = entities.filter(({ dimension }) => dimension !== 'What');
    const found = distinct(
      named.map(({ type, dimension, actual_name }) => [
        dimension === 'Where' ? 'place' : (type.toLowerCase() as Label),
        actual_name,
      ]),
    );
    hits += [...found].filter((name) => right.has(name)).length;
    wanted += right.size;
    given += found.size;
  }
  return { precision: hits / given, recall: hits / wanted, f1: (2 * hits) / (wanted + given) };
}
