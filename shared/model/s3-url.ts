export interface S3Place {
  bucket: string;
  key: string;
}

/** The one spelling of an object's URL, wherever its key was learned. */
export function s3Url({ bucket, key }: S3Place): string {
  return `s3://${bucket}/${key.split('/').map(encodeURIComponent).join('/')}`;
}

/** People paste keys unescaped, so `+`, `#`, `?` and a stray `%` are part of the key. */
export function parseS3Url(url: string): S3Place | undefined {
  const [, bucket, path = ''] = /^s3:\/\/([^/]+)\/?(.*)$/is.exec(url) ?? [];
  return bucket ? { bucket, key: unescapePath(path.toWellFormed()) } : undefined;
}

/** Events and listings encode keys as forms do. */
export function decodeS3Key(encoded: string): string {
  return unescapePath(encoded.replaceAll('+', ' '));
}

/** Whether `url` is `root` or lies below it. `s3://b/in` holds `in/a.csv`, and not `inbox.csv`. */
export function isWithin(url: string, root: string): boolean {
  const [place, top] = [parseS3Url(url), parseS3Url(root)];
  if (!place || place.bucket !== top?.bucket) return false;
  return place.key === top.key || place.key.startsWith(asFolder(top.key));
}

export function asFolder(key: string): string {
  return key === '' || key.endsWith('/') ? key : `${key}/`;
}

function unescapePath(path: string): string {
  return path.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}
