import type { Directory, Person } from '../access/directory.js';
import type { Backends } from '../backends/ports.js';
import type { Json } from '../model/document.js';

/** A request from someone who is logged in. */
export interface Call {
  backends: Backends;
  directory: Directory;
  caller: Person;
  /** Decoded segments of the path, by their names in the route. */
  path: Record<string, string | undefined>;
  parameters: URLSearchParams;
  /** The JSON body, if there is one. */
  body(): Promise<Json | undefined>;
}

/** What a route has to say. Everything but `message` and `success` goes beside `response`. */
export interface Answer {
  message: string;
  success?: boolean;
}

export interface Route {
  methods: ('GET' | 'POST')[];
  /** Below `/api`. Any after the first are older spellings. */
  paths: string[];
  action: string;
  handle(call: Call): Promise<Answer>;
  /** For a route whose failures Infinit.e worded differently from its successes. */
  describeFailure?(error: Error): { action: string; message: string };
}

export function isSet(parameters: URLSearchParams, name: string): boolean {
  return /^(true|1)$/i.test(parameters.get(name) ?? '');
}
