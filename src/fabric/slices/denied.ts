/** Why a guest's request is refused. `code` is the name of the OpenFlow error that it gets. */
export class Denied extends Error {
  override readonly name = 'Denied';

  constructor(
    readonly code: string,
    reason: string,
  ) {
    super(reason);
  }
}
