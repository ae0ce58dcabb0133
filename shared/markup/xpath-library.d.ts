// In place of the package's own typings, which lack these parts and would declare a browser's globals everywhere.
import type { MarkupNode } from './tree.js';

export interface NodeSet {
  nodes: MarkupNode[];
  size: number;
  tree: unknown;
  members?: Set<MarkupNode>;
  add(node: MarkupNode): void;
}

declare const library: {
  XNodeSet: { prototype: NodeSet };
  parse(expression: string): {
    evaluate(options: { node: MarkupNode; isHtml: true }): Partial<NodeSet> & { stringValue(): string };
  };
};
export default library;
