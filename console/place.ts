import { useSyncExternalStore } from 'react';

// All that says where the user is follows the `#`, so that any page can be bookmarked and the server needs no routes.

export interface Place {
  page: string;
  parameters: URLSearchParams;
}

function onChange(notify: () => void): () => void {
  addEventListener('hashchange', notify);
  return () => removeEventListener('hashchange', notify);
}

export function usePlace(): Place {
  const hash = useSyncExternalStore(onChange, () => location.hash);
  const [, page = '', parameters] = /^#?\/?([^?]*)\??(.*)$/s.exec(hash) ?? [];
  return { page: page || 'explore', parameters: new URLSearchParams(parameters) };
}

export function linkTo(page: string, parameters: Record<string, string | undefined> = {}): string {
  const given = Object.entries(parameters).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return `#/${page}${given.length > 0 ? `?${new URLSearchParams(given)}` : ''}`;
}

export function goTo(link: string): void {
  location.hash = link;
}
