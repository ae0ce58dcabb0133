import { json, jsonParseLinter } from '@codemirror/lang-json';
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { linter, lintGutter } from '@codemirror/lint';
import { tags } from '@lezer/highlight';
import { basicSetup, EditorView } from 'codemirror';
import { type ReactNode, useEffect, useEffectEvent, useRef } from 'react';
import { schemaFaults } from './schema-faults';

const LOOK = [
  EditorView.lineWrapping,
  EditorView.theme({
    '&': { fontSize: '13px', border: '1px solid var(--line)', borderRadius: '6px' },
    '.cm-content': { minHeight: '16rem' },
    '.cm-gutters, .cm-tooltip, .cm-panels': { background: 'var(--page)', color: 'var(--quiet)', border: 'none' },
    '.cm-activeLine, .cm-activeLineGutter': { background: 'none' },
    '.cm-cursor': { borderColor: 'var(--ink)' },
    '.cm-selectionBackground': { background: 'var(--line) !important' },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.propertyName, color: 'var(--who)' },
      { tag: tags.string, color: 'var(--accent)' },
      { tag: [tags.number, tags.bool, tags.null], color: 'var(--what)' },
    ]),
  ),
];

interface JsonEditorProps {
  label: string;
  initial: string;
  schema: object;
  onChange(text: string): void;
  onFaults(faults: string[]): void;
}

export function JsonEditor({ label, initial, schema, onChange, onFaults }: JsonEditorProps): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const open = useEffectEvent((element: HTMLElement): EditorView => {
    const check = linter(
      (view) => {
        const broken = jsonParseLinter()(view);
        const faults = broken.length > 0 ? broken : schemaFaults(view.state, schema);
        onFaults(faults.map(({ from, message }) => `Line ${view.state.doc.lineAt(from).number}: ${message}`));
        return faults;
      },
      { delay: 300 },
    );
    // In a shadow root its styles are adopted sheets, and not a style element, which the page's policy forbids.
    const root = element.shadowRoot ?? element.attachShadow({ mode: 'open' });
    return new EditorView({
      root,
      parent: root,
      doc: initial,
      extensions: [
        ...[basicSetup, json(), check, lintGutter(), LOOK],
        EditorView.contentAttributes.of({ 'aria-label': label }),
        EditorView.updateListener.of(({ docChanged, state }) => docChanged && onChange(state.doc.toString())),
      ],
    });
  });
  useEffect(() => {
    const view = open(host.current as HTMLElement);
    return () => view.destroy();
  }, []);
  return <div ref={host} />;
}
