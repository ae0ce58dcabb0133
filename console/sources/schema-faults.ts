import { type OutputUnit, Validator } from '@cfworker/json-schema';
import { ensureSyntaxTree } from '@codemirror/language';
import type { Diagnostic } from '@codemirror/lint';
import type { EditorView } from 'codemirror';

type State = EditorView['state'];

/** These only say that something inside has failed. */
const SUMMARIES = /^(properties|items|prefixItems|anyOf|oneOf|allOf|\$ref|additionalProperties)$/;

/** Where valid JSON departs from a schema. */
export function schemaFaults(state: State, schema: object): Diagnostic[] {
  const { errors } = new Validator(schema, '2020-12', false).validate(JSON.parse(state.doc.toString()));
  const causes = errors.filter(({ keyword }) => !SUMMARIES.test(keyword));
  // Of several alternatives, the one that fails deepest is the one that was meant.
  const isOutdone = ({ instanceLocation: place, keyword }: OutputUnit): boolean =>
    causes.some(
      (other) =>
        (keyword !== 'required' && other.instanceLocation.startsWith(`${place}/`)) ||
        (keyword === 'false' && other.instanceLocation === place && other.keyword !== 'false'),
    );
  const byPlace = new Map(causes.filter((cause) => !isOutdone(cause)).map((cause) => [cause.instanceLocation, cause]));

  return [...byPlace.values()].map(({ instanceLocation, keyword, error }) => {
    const steps = instanceLocation
      .split('/')
      .slice(1)
      .map((step) => decodeURI(step).replaceAll('~1', '/').replaceAll('~0', '~'));
    const message =
      keyword === 'false'
        ? `"${steps.at(-1)}" is not a known field`
        : error.replace(/^Instance/, `"${steps.at(-1) ?? 'source'}"`);
    return { ...rangeOf(state, steps), severity: 'error', message };
  });
}

/** A member's name, or the start of an item. */
function rangeOf(state: State, steps: string[]): { from: number; to: number } {
  let value = ensureSyntaxTree(state, state.doc.length, 500)?.topNode.firstChild;
  let range = { from: 0, to: 1 };
  for (const step of steps) {
    const children = [];
    for (let child = value?.firstChild; child; child = child.nextSibling)
      if (/^\w+$/.test(child.name)) children.push(child);
    const isNamed = (name?: { from: number; to: number } | null): boolean =>
      Boolean(name) && JSON.parse(state.sliceDoc(name?.from, name?.to)) === step;
    const found =
      value?.name === 'Array' ? children[Number(step)] : children.find(({ firstChild }) => isNamed(firstChild));
    if (!found) break;
    const name = found.name === 'Property' ? found.firstChild : undefined;
    range = { from: found.from, to: name?.to ?? found.from + 1 };
    value = name ? found.lastChild : found;
  }
  return range;
}
