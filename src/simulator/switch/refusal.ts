import type { errorMessage } from '../../openflow/wire/index.ts';

export type Reason = Parameters<typeof errorMessage>[1];

/** Becomes an OpenFlow error about the message in hand. */
export class Refusal extends Error {
  override readonly name = 'Refusal';

  constructor(readonly reason: Reason) {
    super(`the switch refuses with ${reason}`);
  }
}
