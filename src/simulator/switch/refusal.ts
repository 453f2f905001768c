/** An error's name in the specification, such as `OFPFMFC_TABLE_FULL`. */
export type Reason = `${'OFP' | 'NX'}${string}`;

/** Becomes an OpenFlow error about the message in hand. */
export class Refusal extends Error {
  override readonly name = 'Refusal';

  constructor(readonly reason: Reason) {
    super(`the switch refuses with ${reason}`);
  }
}
