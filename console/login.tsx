import { type ReactNode, useState } from 'react';
import { call, setKey } from './api';
import icon from './icon.svg';
import { Field, Form } from './parts/form';

export function Login(): ReactNode {
  const [usesKey, setUsesKey] = useState(false);

  async function logIn({ key, username, password }: Record<string, string>): Promise<void> {
    setKey(key?.trim());
    await (key ? call('/social/person/get') : call('/auth/login', { username, password }));
    location.reload();
  }
  return (
    <main className="login card">
      <h1 className="brand">
        <img src={icon} alt="" /> Windrow
      </h1>
      <Form key={String(usesKey)} submit="Log in" does={logIn}>
        {usesKey ? (
          <Field label="API key" name="key" type="password" required />
        ) : (
          <>
            <Field label="Email" name="username" autoComplete="username" required />
            <Field label="Password" name="password" type="password" autoComplete="current-password" required />
          </>
        )}
      </Form>
      <button type="button" className="plain" onClick={() => setUsesKey(!usesKey)}>
        {usesKey ? 'Use a password' : 'Use an API key'}
      </button>
      <p className="quiet">
        First time? Use the admin’s API key, which <code>windrow serve</code> or <code>npm run deploy</code> told you
        of.
      </p>
    </main>
  );
}
