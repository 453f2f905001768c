/** The network between Weft and the simulated hosts. Nothing that is sent on it leaves memory. */
import type { Channel } from '../../openflow/channel.ts';
import { parseTarget, type Receiver, type Sockets, type UdpAddress } from '../../ovsdb/sockets.ts';
import { MemoryChannel } from '../memory-channel.ts';
import { serveDatabase } from '../ovsdb/server.ts';
import type { Scheduler } from '../scheduler.ts';
import { serveControl } from './control.ts';
import type { SimulatedHost } from './host.ts';
import { DATABASE_PORT, MANAGEMENT_NET, RUN_ROOT, UNDERLAY_NET, WEFT_ADDRESS } from './plan.ts';

const FIRST_FREE_PORT = 32_768;

type Take = (bytes: Uint8Array, from: string) => void;

const isSimulated = (place: string): boolean =>
  [MANAGEMENT_NET, UNDERLAY_NET, RUN_ROOT].some((start) => place.startsWith(start));

/** The address or the path in a target. */
function placeOf(text: string): string {
  const target = parseTarget(text);
  return target ? ('path' in target ? target.path : target.host) : '';
}

function refuse(reason: string): never {
  throw new Error(reason);
}

export class Management {
  private readonly receivers = new Map<number, Take>();
  /** Weft's ends of the connections to each host. */
  private readonly channels = new Map<SimulatedHost, MemoryChannel[]>();

  constructor(
    private readonly hosts: ReadonlyMap<string, SimulatedHost>,
    private readonly scheduler: Scheduler,
  ) {}

  /** `outside` has every address and path that is not the simulator's. */
  sockets(outside: Sockets): Sockets {
    return {
      dial: async (endpoint) =>
        isSimulated(placeOf(endpoint.target)) ? this.dial(endpoint.target) : outside.dial(endpoint),
      listen: async (endpoint, accept) =>
        isSimulated(placeOf(endpoint.target))
          ? refuse('no simulated host dials a manager')
          : outside.listen(endpoint, accept),
      receive: async (address, take) =>
        isSimulated(address.host) ? this.receive(address, take) : outside.receive(address, take),
      ownAddressToward: async (host) => (isSimulated(host) ? WEFT_ADDRESS : outside.ownAddressToward(host)),
      dialControl: async (control) => {
        if (!isSimulated(control)) return outside.dialControl?.(control) ?? refuse('it is on no simulated host');
        const host = this.hostAt(control);
        return this.open(host, control, (far) => serveControl(host, far));
      },
    };
  }

  send(from: string, { host, port }: UdpAddress, bytes: Uint8Array): void {
    if (host === WEFT_ADDRESS && this.receivers.has(port))
      this.scheduler.soon(() => this.receivers.get(port)?.(bytes, from));
  }

  hangUp(host: SimulatedHost): void {
    for (const channel of this.channels.get(host) ?? []) channel.close();
    this.channels.delete(host);
  }

  private hostAt(place: string): SimulatedHost {
    const found = [...this.hosts.values()].find(
      ({ name, address }) => place === address || `${place}/`.startsWith(`${RUN_ROOT}${name}/`),
    );
    return found ?? refuse(`no simulated host is at ${place}`);
  }

  private dial(text: string): Channel {
    const [target, place] = [parseTarget(text), placeOf(text)];
    const host = this.hostAt(place);
    const port = target && 'port' in target ? target.port : undefined;
    if (text.startsWith('ssl:')) refuse('a simulated host speaks no TLS');
    if (port === DATABASE_PORT || place.endsWith('/db.sock'))
      return this.open(host, text, (far) => serveDatabase(host.database, far));
    const bridge = [...host.bridges.values()].find((one) =>
      port === undefined ? place.endsWith(`/${one.identity.name}.mgmt`) : one.listensOn(port),
    );
    return this.open(host, text, (far) => (bridge ?? refuse('nothing listens there')).serve(far, port));
  }

  private open(host: SimulatedHost, address: string, serve: (far: MemoryChannel) => void): Channel {
    const [near, far] = MemoryChannel.pair(address, this.scheduler);
    serve(far);
    const others = (this.channels.get(host) ?? []).filter(({ isOpen }) => isOpen);
    this.channels.set(host, [...others, near]);
    return near;
  }

  private receive({ host, port: asked }: UdpAddress, take: Take): Receiver {
    if (host !== WEFT_ADDRESS) refuse(`Weft's address among the simulated hosts is ${WEFT_ADDRESS}`);
    let port = asked || FIRST_FREE_PORT;
    while (!asked && this.receivers.has(port)) port++;
    if (this.receivers.has(port)) refuse(`${host}:${port} is in use`);
    this.receivers.set(port, take);
    return { address: { host, port }, close: () => this.receivers.get(port) === take && this.receivers.delete(port) };
  }
}
