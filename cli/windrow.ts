#!/usr/bin/env node
import { requireCompiled } from './compiled.js';

// A small query takes less time than compiling its code does, so `bundle.ts` gives it a script that is compiled once.
const { main } =
  process.argv[2] === 'query'
    ? requireCompiled<typeof import('./main.js')>(new URL('query.cjs', import.meta.url))
    : await import('./main.js');

await main();
