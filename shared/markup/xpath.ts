import library, { type NodeSet } from 'xpath';
import { MarkupNode } from './tree.js';

// As shipped, it searches the whole set for each node that it adds.
library.XNodeSet.prototype.add = function (this: NodeSet, node: MarkupNode): void {
  this.members ??= new Set(this.nodes);
  if (this.members.has(node)) return;
  this.members.add(node);
  this.size = this.nodes.push(node);
  this.tree = null;
};

const LITERAL_OR_PREFIX = /("[^"]*"|'[^']*')|(?<![\w.-])[\w.-]+:(?=[\w*])/g;

/** XPath 1.0, ignoring case and prefixes in names. A result that is not nodes is given as a string. */
export function compileXpath(expression: string): (root: MarkupNode) => MarkupNode[] | string {
  const parsed = library.parse(expression.replace(LITERAL_OR_PREFIX, (_, literal = '') => literal));
  return (root) => {
    const result = parsed.evaluate({ node: root, isHtml: true });
    if (!result.nodes) return result.stringValue();
    return result.nodes.filter((node) => node instanceof MarkupNode).sort((a, b) => a.order - b.order);
  };
}
