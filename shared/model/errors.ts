/** A fault that the user can mend. Its message names the cause and the place, and is safe to show. */
export class WindrowError extends Error {
  override name = this.constructor.name;
}

/** A definition, query or argument that is refused before anything runs. */
export class InvalidInput extends WindrowError {}

export class TooLarge extends InvalidInput {}

export class NotLoggedIn extends WindrowError {}

export class Forbidden extends WindrowError {}

export class ForeignCommunity extends Forbidden {
  constructor() {
    super('The community ids are not valid for this user');
  }
}

/** It duplicates something, or clashes with the state that something is in. */
export class Conflict extends WindrowError {}

export class TooManyRequests extends WindrowError {
  constructor(
    reason: string,
    readonly seconds: number,
  ) {
    super(`${reason}: try again in ${seconds} seconds`);
  }
}

export class NotFound extends WindrowError {}

/** A file whose content cannot be read past some point. Reading the same bytes again will not help. */
export class MalformedFile extends WindrowError {
  constructor(
    reason: string,
    readonly line?: number,
  ) {
    super(line === undefined ? reason : `line ${line}: ${reason}`);
  }
}

/** A file or folder that cannot be opened, or is of a kind with no reader. The next harvest tries it again. */
export class UnreadableFile extends WindrowError {}

/** A page, feed or database that could not be had. Its message says what came back instead. */
export class FetchFailed extends UnreadableFile {}

/** A service did not answer. Nothing is wrong with the input, and trying again later may help. */
export class Unavailable extends WindrowError {}

/** An outside engine has been asked too much. */
export class OverQuota extends Unavailable {}

export const NOT_SUPPORTED = 'is not supported by this version of Windrow';

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
