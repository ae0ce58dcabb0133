import { XMLBuilder } from 'fast-xml-parser';

/** An element or a text, in the form in which the builder keeps them in order. */
export type Node = Record<string, unknown>;

const builder = new XMLBuilder({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '',
  suppressBooleanAttributes: false,
});

// XML has no way to write these, even escaped.
const UNWRITABLE = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const NAME = /^(?!xml|__proto__$|constructor$|prototype$)[a-z_][\w.-]*$/i;

const writable = (value: unknown): string => String(value).replace(UNWRITABLE, '\ufffd');

export function element(
  name: string,
  content: Node[] | string | number | boolean = [],
  attributes: Record<string, string> = {},
): Node {
  const children = Array.isArray(content) ? content : [{ '#text': writable(content) }];
  return {
    [name]: children,
    ':@': Object.fromEntries(Object.entries(attributes).map(([key, value]) => [key, writable(value)])),
  };
}

export function xmlText(root: Node): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${builder.build([root])}`;
}

/** The same data as the JSON reply. A list repeats its key's element, and a list within a list has `item`s. */
export function toXml(reply: object): string {
  return xmlText(element('response', childrenOf(reply)));
}

function childrenOf(object: object): Node[] {
  return Object.entries(object).flatMap(([key, value]) =>
    [value].flat().flatMap((item) => {
      if (item === undefined || item === null) return [];
      return [NAME.test(key) ? element(key, contentOf(item)) : element('entry', contentOf(item), { key })];
    }),
  );
}

function contentOf(value: object | string | number | boolean): Node[] | string | number | boolean {
  if (typeof value !== 'object') return value;
  return childrenOf(Array.isArray(value) ? { item: value } : value);
}
