import { deserialize, serialize } from 'node:v8';

// V8's serializers keep what they have met alive through one more collection, which then copies it all. So lists are
// emptied once they have served.

export function pack(args: unknown[]): Uint8Array<ArrayBuffer> {
  const copies = args.map((arg) => (Array.isArray(arg) ? arg.slice() : arg));
  const bytes = serialize(copies);
  emptyLists(copies);
  return bytes;
}

export function withUnpacked<Result>(bytes: Uint8Array, use: (args: unknown[]) => Result): Result {
  const args: unknown[] = deserialize(bytes);
  const result = use(args);
  emptyLists(args);
  return result;
}

function emptyLists(args: unknown[]): void {
  for (const arg of args) if (Array.isArray(arg)) arg.length = 0;
}
