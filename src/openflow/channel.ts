/** A byte stream to an OpenFlow peer: a socket on the server, a pair of queues in the simulator. */
export interface Channel {
  /** Where the peer is, in words for an operator: `tcp:192.0.2.1:40312`. */
  readonly address: string;
  /** Called once. Bytes that came earlier are not lost. */
  listen(listener: ChannelListener): void;
  /** Takes over `bytes`: the caller does not change them afterwards. */
  send(bytes: Uint8Array): void;
  close(): void;
  /** If Weft dialled the peer: opens a second stream to it. */
  readonly dialAgain?: () => Promise<Channel>;
}

export interface ChannelListener {
  received(bytes: Uint8Array): void;
  /** Called once, whichever side closed. */
  closed(): void;
}

/** The `dialAgain` of a channel that wraps another, so that the second stream is wrapped like the first. */
export function wrapping({ dialAgain }: Channel, wrap: (channel: Channel) => Channel): Channel['dialAgain'] {
  return dialAgain && (async () => wrap(await dialAgain()));
}
