import { type AnyNode, parse } from 'acorn';
import type { ScriptSource } from './scripts.js';

/**
 * Global code whose value is a function that runs the scriptlet, so that it is compiled once however often it runs.
 * Global scripts come back as they are. Throws `SyntaxError` with the line and column.
 */
export function toProgram({ form, code }: Pick<ScriptSource, 'form' | 'code'>): string {
  const program = parse(code, { ecmaVersion: 'latest', allowReturnOutsideFunction: form !== 'global' });
  if (form === 'global') return code;
  const nodes = [...outsideFunctions(program)];
  const isBody = form === 'body' || (form === 'condition' && nodes.some(({ type }) => type === 'ReturnStatement'));
  if (isBody) return `(function () {${code}\n})`;

  let rewritten = '';
  let copied = 0;
  for (const node of nodes.toSorted((a, b) => a.start - b.start)) {
    if (node.type !== 'ExpressionStatement') continue;
    const statement = code.slice(node.start, node.end).replace(/;$/, '');
    rewritten += `${code.slice(copied, node.start)}{__last = (${statement}\n);}`;
    copied = node.end;
  }
  rewritten += `${code.slice(copied)}\n`;

  // The code stands for top-level code, so what it declares must be global. Inside `with`, `var a = 1` sets the global.
  const variables = nodes.flatMap((node) =>
    node.type === 'VariableDeclaration' && node.kind === 'var'
      ? node.declarations.flatMap(({ id }) => (id.type === 'Identifier' ? id.name : []))
      : [],
  );
  const functions = program.body.flatMap((node) => (node.type === 'FunctionDeclaration' ? node.id.name : []));
  const published = functions.map((name) => `globalThis.${name} = ${name};`).join('');
  const body = variables.length > 0 ? `with (globalThis) {${published}${rewritten}}` : published + rewritten;
  return `${variables.map((name) => `var ${name};`).join('')}(function () {var __last; ${body};return __last;})`;
}

function* outsideFunctions(node: AnyNode): Generator<AnyNode> {
  yield node;
  if (/Function|Class|ExpressionStatement/.test(node.type)) return;
  for (const child of Object.values(node).flat()) {
    if (typeof child?.type === 'string') yield* outsideFunctions(child);
  }
}
