import { type Version, versionName } from '../model.ts';

/** Bytes that are not OpenFlow. `offset` counts from the start of the message. */
export class WireError extends Error {
  override readonly name = 'WireError';

  constructor(
    readonly offset: number,
    override readonly cause: string,
  ) {
    super(`Malformed OpenFlow message at byte ${offset}: ${cause}`);
  }
}

/** Well-formed, but with a value that the model has no place for. The enclosing action or message is kept as bytes. */
export class Unfamiliar extends WireError {}

/** A message that its version cannot carry whole. */
export class InexpressibleError extends Error {
  override readonly name = 'InexpressibleError';
}

/** Refuses with a sentence that starts with the version, such as "OpenFlow 1.0 has no groups". */
export function refuse({ version }: { readonly version: Version }, predicate: string): never {
  throw new InexpressibleError(`OpenFlow ${versionName(version)} ${predicate}`);
}

/** Gives `undefined` where `read` meets something unfamiliar. */
export function ifFamiliar<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Unfamiliar) return undefined;
    throw error;
  }
}
