/** The UDP sockets that take copies. Captures share one for each address, and are told apart by VXLAN's key. */
import { randomBytes } from '@noble/hashes/utils';
import type { Receiver, Sockets, UdpAddress } from '../../ovsdb/sockets.ts';
import { readNumber } from '../../packet/bytes.ts';
import { parseVxlan } from '../../packet/vxlan.ts';
import { Lock } from '../../runtime/lock.ts';

type Taker = (frame: Uint8Array) => void;

/** One key on one socket. */
export interface Inlet extends Receiver {
  readonly key: number;
}

export class Receivers {
  private readonly sockets = new Map<string, { readonly receiver: Receiver; readonly takers: Map<number, Taker> }>();
  private readonly lock = new Lock();

  constructor(private readonly system: Sockets) {}

  /** With a random key. Datagrams with a key that nobody has are dropped. */
  open(address: UdpAddress, take: Taker): Promise<Inlet> {
    return this.lock.run(async () => {
      const place = `${address.host} ${address.port}`;
      const { receiver, takers } = this.sockets.get(place) ?? (await this.listen(address));
      this.sockets.set(place, { receiver, takers });
      let key = 0;
      while (key === 0 || takers.has(key)) key = readNumber(randomBytes(3), 0, 3);
      takers.set(key, take);
      const close = (): void => {
        if (takers.delete(key) && takers.size === 0 && this.sockets.delete(place)) receiver.close();
      };
      return { key, address: receiver.address, close };
    });
  }

  private async listen(address: UdpAddress): Promise<{ receiver: Receiver; takers: Map<number, Taker> }> {
    const takers = new Map<number, Taker>();
    const receiver = await this.system.receive(address, (bytes) => {
      const copy = parseVxlan(bytes);
      if (copy) takers.get(copy.key)?.(copy.frame);
    });
    return { receiver, takers };
  }
}
