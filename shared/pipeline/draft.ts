import type { Document, Entity, Json } from '../model/document.js';
import type { Job, Outcome } from './outcome.js';

/** One value of an `iterateOver`, and its place in the array that held it. */
export interface Item {
  value: Json;
  index: number;
}

/** A document on its way through the pipeline. */
export class Draft {
  /** Replace its fields, never change what is inside them: scripts are sent only the fields that were replaced. */
  readonly document: Document;
  readonly previous?: Document;
  item?: Item;
  /** Held back until the document is done, since it may have to start again. */
  readonly messages: string[] = [];
  /** What `$SETPATH` has set. */
  readonly labels: string[] = [];
  /** To run after the last element. */
  readonly retries: (() => void)[] = [];
  /** How many scripts a cap has stopped. */
  capsHit = 0;
  /** Skips the remaining elements. */
  verdict?: Outcome;

  constructor({ document, previous }: Job) {
    this.document = { ...document };
    this.previous = previous;
  }

  /** A new map, which the caller may change. */
  entitiesByIndex(): Map<string, Entity> {
    const entities = new Map<string, Entity>();
    for (const entity of this.document.entities ?? []) entities.set(entity.index, entity);
    return entities;
  }

  /** Gives nothing, so that it can stand for the value that went wrong. */
  log(path: string, message: string): undefined {
    this.messages.push(`${path}: ${message}`);
  }
}

export type Step = (draft: Draft) => void;
