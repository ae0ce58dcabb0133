/** For a function that is often given the same text twice running. */
export function rememberingLast<T>(compute: (text: string) => T): (text: string) => T {
  let last: { text: string; result: T } | undefined;
  return (text) => {
    if (last?.text !== text) last = { text, result: compute(text) };
    return last.result;
  };
}

/** For a function that is given the same texts again and again, as the cells of a column are. */
export function rememberingMany<T>(compute: (text: string) => T, most = 10_000): (text: string) => T {
  const results = new Map<string, T>();
  return (text) => {
    const known = results.get(text);
    if (known !== undefined || results.has(text)) return known as T;
    if (results.size === most) results.clear();
    // A text cut from a longer one keeps all of that in memory, so a copy is kept in its place.
    const copy = ` ${text}`.slice(1);
    const result = compute(copy);
    results.set(copy, result);
    return result;
  };
}

/** For what is loaded on first use. Even when a module is loaded, importing it costs as much as parsing a small file. */
export function loadingOnce<T>(load: () => Promise<T>): () => Promise<T> {
  let loading: Promise<T> | undefined;
  return () => {
    loading ??= load();
    return loading;
  };
}
