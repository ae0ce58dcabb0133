import release from '@jitl/quickjs-singlefile-mjs-release-sync';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSContext,
  type QuickJSSyncVariant,
} from 'quickjs-emscripten-core';
import { LIMITS } from '../../model/limits.js';

/** Node has this global, but its types come only with the DOM's. */
declare const WebAssembly: { Memory: new (pages: { initial: number; maximum: number }) => Memory };
export type Memory = { buffer: ArrayBuffer };

const PAGE_BYTES = 65_536;

export class NoRoom extends Error {
  override message = 'it has no memory left';
}

/** A QuickJS instance in WebAssembly memory of its own, which is freed with it. */
export async function newQuickJs(memoryBytes: number): Promise<{ context: QuickJSContext; memory: Memory }> {
  // QuickJS's own memory limit misses large buffers, so the cap is on the memory that it lives in.
  const memory = new WebAssembly.Memory({ initial: 256, maximum: memoryBytes / PAGE_BYTES });
  const quickJs = await newQuickJSWASMModuleFromVariant(
    newVariant(release as unknown as QuickJSSyncVariant, { wasmMemory: memory }),
  );
  // The library does not check its allocations, and would write a text that has no room over the start of memory.
  const { module } = quickJs as unknown as { module: { _malloc(bytes: number): number } };
  const allocate = module._malloc;
  module._malloc = (bytes) => {
    const address = allocate(bytes);
    if (address === 0) throw new NoRoom();
    return address;
  };
  const context = quickJs.newContext();
  context.runtime.setMaxStackSize(LIMITS.scriptStackBytes);
  return { context, memory };
}
