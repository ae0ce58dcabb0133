import { decodeHTML } from 'entities/decode';
import type { Json, JsonObject } from '../model/document.js';
import { own, setOwn } from '../model/objects.js';
import { ELEMENT, type MarkupNode, TEXT } from './tree.js';

const UNSEEN = new Set('head script style noscript template svg'.split(' '));
/** What parts an element's text from that around it. */
const GAPS = new Map(
  Object.entries({
    '\n\n': 'p h1 h2 h3 h4 h5 h6 table ul ol dl blockquote pre section article figure hr title',
    '\n': 'br div li tr dt dd header footer nav aside main form address caption figcaption option',
    '\t': 'td th',
  }).flatMap(([gap, names]) => names.split(' ').map((name) => [name, gap])),
);

/** Attributes and child elements as keys, repeated ones as arrays, and any text beside them as `content`. */
export function toValue(node: MarkupNode): Json {
  const elements = node.elements();
  if (elements.length + node.attributes.length === 0) return node.text().trim();
  const object = toObject([...node.attributes, ...elements]);
  const content = [...node.nodes()].flatMap(({ nodeType, nodeValue }) => (nodeType === TEXT && nodeValue.trim()) || []);
  if (content.length > 0) addTo(object, 'content', content.join(' '));
  return object;
}

export function toObject(nodes: MarkupNode[]): JsonObject {
  const object: JsonObject = {};
  for (const node of nodes) addTo(object, node.nodeName, toValue(node));
  return object;
}

function addTo(object: JsonObject, name: string, value: Json): void {
  const earlier = own(object, name);
  if (Array.isArray(earlier)) earlier.push(value);
  else setOwn(object, name, earlier === undefined ? value : [earlier, value]);
}

export function toXml(node: MarkupNode): string {
  const content = (): string => [...node.nodes()].map(toXml).join('');
  if (node.nodeType !== ELEMENT) return escaped(node.nodeValue) + content();
  const attributes = [...node.attributes].map(
    ({ nodeName, nodeValue }) => ` ${nodeName}="${escaped(nodeValue).replaceAll('"', '&quot;')}"`,
  );
  const opening = `<${node.nodeName}${attributes.join('')}`;
  return node.firstChild ? `${opening}>${content()}</${node.nodeName}>` : `${opening}/>`;
}

export function escaped(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** A table's attributes, and its rows under `table`. Without `names` the first row has them; an empty list numbers them. */
export function toRows(table: MarkupNode, names?: string[]): JsonObject {
  const rows = table
    .elements()
    .flatMap((section) => section.elements('tr'))
    .map((row) => row.elements().map((cell) => cell.text().trim()));
  const columns = names ?? rows.shift() ?? [];
  const records = rows.map((cells) => {
    const named = cells.map((cell, at) => [columns.length > 0 ? columns[at] : String(at), cell]);
    return Object.fromEntries(named.filter(([name]) => name));
  });
  return { ...toObject([...table.attributes]), table: records };
}

/** What a reader sees, with a line for each line and a blank one between paragraphs. */
export function toPlainText(root: MarkupNode): string {
  const parts: string[] = [];
  let gap = '';
  const widen = (wanted: string): void => {
    if (wanted.length > gap.length || (wanted === '\n' && gap.length === 1)) gap = wanted;
  };
  function visit(node: MarkupNode, isPreformatted: boolean): void {
    const { nodeName: name, nodeValue } = node;
    if (UNSEEN.has(name)) return;
    const around = GAPS.get(name) ?? '';
    widen(around || (nodeValue && /^\s/.test(nodeValue) ? ' ' : ''));
    if (nodeValue.trim()) {
      parts.push(gap, isPreformatted ? nodeValue.trim() : nodeValue.trim().replace(/\s\s+|[^\S ]/g, ' '));
      gap = /\s/.test(nodeValue.slice(-1)) ? ' ' : '';
    }
    for (let child = node.firstChild; child; child = child.nextSibling) visit(child, isPreformatted || name === 'pre');
    widen(around);
  }
  visit(root, false);
  return parts.slice(1).join('');
}

export function titleOf(page: MarkupNode): string | undefined {
  return (
    page
      .find((element) => element.is('title'))[0]
      ?.text()
      .replace(/\s+/g, ' ')
      .trim() || undefined
  );
}

/** For a title or a summary. A `<` that starts no tag stays. */
export function withoutTags(text: string): string {
  return decodeHTML(text.replace(/<[a-z/!?][^<>]*>/gi, '')).trim();
}
