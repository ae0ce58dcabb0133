/** The key that Infinit.e gives a source at this URL, so that imported queries still name it. */
export function deriveKey(url: string): string {
  const question = url.indexOf('?');
  const kept = question < 0 ? 64 : Math.min(question, 64);
  const rest = question < 0 ? '' : `.${url.length - kept}.${Math.abs(javaHash(url)) % 100}`;
  return `${url.slice(0, kept)}${rest}`.replace(/(?:https?|smb|ftps?|file):\/\/|[^\w.]/g, '.').replace(/^\./, '');
}

function javaHash(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (Math.imul(31, hash) + text.charCodeAt(at)) | 0;
  return hash;
}
