import type { ReactNode } from 'react';
import { Action } from './action';
import { CodeField } from './form';

export function Copyable({ label, text }: { label: string; text: string }): ReactNode {
  async function copy(): Promise<void> {
    if (!isSecureContext) throw new Error('The browser lets only HTTPS pages copy. Select the text instead.');
    await navigator.clipboard.writeText(text);
  }
  return (
    <>
      <CodeField label={label} value={text} rows={4} readOnly />
      <Action does={copy}>Copy</Action>
    </>
  );
}
