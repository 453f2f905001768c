/** All that one spell as leader has in the outside world. When it ends, none of it acts again, whatever was under way. */

import { type Channel, wrapping } from '../../openflow/channel.ts';
import type { Sockets } from '../../ovsdb/sockets.ts';
import { type Cancel, type Clock, systemClock } from '../../runtime/clock.ts';

const NEVER = new Promise<never>(() => {});

export class Term {
  readonly clock: Clock;
  readonly sockets: Sockets;
  private readonly toEnd = new Set<Cancel>();
  private ended = false;

  /** `isValid` is asked before each message, since a Weft that has been paused does not know yet that it is deposed. */
  constructor(
    sockets: Sockets,
    private readonly isValid: () => boolean,
  ) {
    const { dialControl } = sockets;
    this.clock = {
      now: systemClock.now,
      after: (milliseconds, run) => {
        const cancel: Cancel = this.own(
          systemClock.after(milliseconds, () => {
            cancel();
            run();
          }),
        );
        return cancel;
      },
      every: (milliseconds, run) => this.own(systemClock.every(milliseconds, run)),
      breathe: () => systemClock.breathe().then(() => (this.ended ? NEVER : undefined)),
    };
    this.sockets = {
      dial: async (endpoint) => this.fenced(await sockets.dial(endpoint)),
      dialControl: dialControl && (async (control) => this.fenced(await dialControl.call(sockets, control))),
      ownAddressToward: (host) => sockets.ownAddressToward(host),
      receive: async (address, take) => {
        const receiver = await sockets.receive(address, take);
        return { ...receiver, close: this.own(() => receiver.close()) };
      },
      listen: async (endpoint, accept) => {
        const listener = await sockets.listen(endpoint, (channel) => accept(this.fenced(channel)));
        return { ...listener, close: this.own(() => listener.close()) };
      },
    };
  }

  get mayAct(): boolean {
    return !this.ended && this.isValid();
  }

  end(): void {
    this.ended = true;
    for (const end of this.toEnd) end();
  }

  /** Gives what ends it before the term does. */
  own(end: Cancel): Cancel {
    const once = (): void => {
      if (this.toEnd.delete(once)) end();
    };
    this.toEnd.add(once);
    if (this.ended) once();
    return once;
  }

  private fenced(channel: Channel): Channel {
    const close = this.own(() => channel.close());
    return {
      address: channel.address,
      close,
      dialAgain: wrapping(channel, (again) => this.fenced(again)),
      send: (bytes) => (this.mayAct ? channel.send(bytes) : undefined),
      listen: (listener) =>
        channel.listen({
          received: (bytes) => (this.ended ? undefined : listener.received(bytes)),
          closed: () => {
            close();
            if (!this.ended) listener.closed();
          },
        }),
    };
  }
}
