import type { FileRecord, Output, Parser, Warn } from '../reader.js';

/** More text than this between two records makes a document of its own. */
const CONTEXT_CHARS = 100_000;
const DESCRIPTION_CHARS = 128;

type Text = AsyncIterable<string> | Iterable<string>;

/** Runs a parser over a text as it arrives. At a fault, it gives every record before it, and then throws. */
export async function* parseText(
  text: Text,
  createParser: (output: Output) => Parser,
  warn: Warn,
): AsyncGenerator<FileRecord[]> {
  const output = new Collector(warn);
  const parser = createParser(output);
  function rest(): FileRecord[] {
    parser.flush?.();
    return output.takeAll();
  }
  try {
    for await (const part of text) {
      parser.write(part);
      yield output.takeSettled();
    }
    parser.end();
  } catch (error) {
    yield rest();
    throw error;
  }
  yield rest();
}

/** Gives text that is in no record to the record after it, or at the end of the file to the last one. */
class Collector implements Output {
  readonly #records: FileRecord[] = [];
  #context: string[] = [];
  #contextChars = 0;

  constructor(readonly warn: Warn) {}

  emit(record: FileRecord): void {
    if (this.#context.length > 0) record.context = this.#takeContext();
    this.#records.push(record);
  }

  keep(text: string): void {
    if (!text.trim()) return;
    this.#context.push(text.trim());
    this.#contextChars += text.length;
    if (this.#contextChars > CONTEXT_CHARS) this.#emitContext();
  }

  /** The newest record stays, in case it is the last. */
  takeSettled(): FileRecord[] {
    return this.#records.splice(0, this.#records.length - 1);
  }

  takeAll(): FileRecord[] {
    const last = this.#records.at(-1);
    if (this.#context.length === 0) return this.#records;
    if (last) last.context = [...(last.context ?? []), ...this.#takeContext()];
    else this.#emitContext();
    return this.#records;
  }

  #takeContext(): string[] {
    const context = this.#context;
    [this.#context, this.#contextChars] = [[], 0];
    return context;
  }

  #emitContext(): void {
    const fullText = this.#takeContext().join('\n');
    this.#records.push({ fullText, description: fullText.slice(0, DESCRIPTION_CHARS).toWellFormed() });
  }
}

/** Nobody sees a NUL. One that stands between two words becomes a space, so that they stay two. */
export async function* withoutNuls(text: Text, warn: Warn): AsyncGenerator<string> {
  for await (const part of text) {
    if (!part.includes('\0')) yield part;
    else {
      warn('it has NUL characters, which are passed over');
      yield part.replace(/(?<=[\p{L}\p{N}])\0+(?=[\p{L}\p{N}])/gu, ' ').replaceAll('\0', '');
    }
  }
}
