import type { z } from 'zod';
import { fields, flag, parseStrictly } from './schema.js';

/** What an operator may set, in a deployment's settings or, embedded, in `WINDROW_SETTINGS`. */
export const operatorFields = {
  weeklyRecount: flag.default(true),
};

export type OperatorSettings = z.output<z.ZodObject<typeof operatorFields>>;

export function parseSettings(input: unknown): OperatorSettings {
  return parseStrictly(fields(operatorFields), input);
}

/** What differs from one installation to another. */
export interface Installation extends OperatorSettings {
  /** False on Lambda, whose disk holds nothing of the user's. */
  readsLocalFiles: boolean;
  /** A file is shared among one worker for each this many bytes. Without it, one worker reads each file. */
  shardBytes?: number;
}

/** Picks them out from among a deployment's other settings. */
export function operatorSettingsIn(settings: OperatorSettings): OperatorSettings {
  return Object.fromEntries(Object.entries(settings).filter(([name]) => name in operatorFields)) as OperatorSettings;
}
