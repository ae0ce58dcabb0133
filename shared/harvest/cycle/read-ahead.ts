// Reading a tiny table runs a great deal of code once, so most of its time goes on the processor's fetching that code.
// Tables that are begun in the same moment take each step together, and so share the fetching.
import { extname } from 'node:path';
import { pMapIterable } from 'p-map';
import { isLate } from '../../ports/work.js';
import { readWhole } from '../../readers/archives/spool.js';
import { recordFormatOfType } from '../../readers/identify.js';
import type { HarvestContext } from './context.js';
import { type Member, type ReadFile, readSmallFile } from './small-files.js';

const FETCHED_AHEAD = 8;
const TINY_FILE_BYTES = 4096;

/** One of a bundle's files, whose turn has come. */
export interface Turn {
  member: Member;
  /** Gives nothing if the file is not fit to be stored with others. */
  read(): Promise<ReadFile | undefined>;
}

interface Fetched {
  member: Member;
  content?: Buffer;
}

/** Gives a bundle's files in order. Each has been fetched ahead of its turn, and a tiny table may have been read too. */
export async function* readAhead(context: HarvestContext, members: Member[]): AsyncGenerator<Turn> {
  const fetch = async (member: Member): Promise<Fetched> => ({ member, content: await contentOf(context, member) });
  const tinyTables: Fetched[] = [];
  const beginTinyTables = (): Turn[] => tinyTables.splice(0).map((fetched) => begunNow(context, fetched));
  for await (const fetched of pMapIterable(members, fetch, { concurrency: FETCHED_AHEAD })) {
    if (seemsTinyTable(context, fetched) && !isLate(context.attempt)) tinyTables.push(fetched);
    else {
      yield* beginTinyTables();
      yield {
        member: fetched.member,
        read: () => readSmallFile(context, fetched.member, { content: fetched.content }),
      };
    }
  }
  yield* beginTinyTables();
}

/** A file that cannot be fetched is left to its reader, which meets the fault again and reports it. */
async function contentOf({ extractor: { location } }: HarvestContext, { state }: Member): Promise<Buffer | undefined> {
  const { url, size } = state.value.file;
  return location && !location.readsAs ? readWhole(location.open(url, size)).catch(() => undefined) : undefined;
}

function seemsTinyTable({ definition }: HarvestContext, { member, content }: Fetched): boolean {
  if (!content || content.length > TINY_FILE_BYTES) return false;
  return recordFormatOfType(definition.file?.type || extname(member.state.value.file.name).slice(1)) !== undefined;
}

/** If it proves to be something else, or meets any other fault, it is read again in its turn. */
function begunNow(context: HarvestContext, { member, content }: Fetched): Turn {
  const early = readSmallFile(context, member, { content, onlyTextRecords: true }).catch(() => undefined);
  return { member, read: async () => (await early) ?? readSmallFile(context, member, { content }) };
}
