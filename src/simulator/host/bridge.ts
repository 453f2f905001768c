/** A row of `Bridge`, as a simulated switch. */
import { interfacesOf, isPrimary } from '../../controller/hosts/bridges.ts';
import { widenPort } from '../../openflow/match.ts';
import { ALL_TABLES, type Dpid, flow, GROUP, METER, PORT } from '../../openflow/model.ts';
import type { Entry, Graph } from '../../ovsdb/graph.ts';
import { atomsOf, pairsOf } from '../../ovsdb/schema.ts';
import type { MemoryChannel } from '../memory-channel.ts';
import type { Columns } from '../ovsdb/database.ts';
import { SimulatedSwitch } from '../switch/switch.ts';
import { Forwarding } from './forwarding.ts';
import { Interface, typeOf } from './interface.ts';
import type { Machine } from './machine.ts';
import { OPENFLOW_PORT } from './plan.ts';

const LOCAL_NUMBER = 0xfffe;
export const DEFAULT_FLOW = flow({ priority: 0, actions: [{ type: 'output', port: PORT.NORMAL }] });

export interface BridgeIdentity {
  readonly name: string;
  readonly dpid: Dpid;
  readonly datapath: string;
}

export class Bridge {
  readonly switch: SimulatedSwitch;
  /** By OpenFlow port number. */
  readonly interfaces = new Map<number, Interface>();
  readonly forwarding: Forwarding;
  private controllers: readonly Entry[] = [];
  /** The target that it dials. */
  private dialled: string | undefined;
  /** How many connections each listener has, by its port. */
  private readonly callers = new Map<number, number>();
  private mode: 'controlled' | 'secure' | 'standalone' | undefined;
  private speaks = true;
  private limitedTables: readonly number[] = [];
  private lastNumber = 0;

  constructor(
    private readonly machine: Machine,
    readonly identity: BridgeIdentity,
    subAgent: number,
  ) {
    const { clock, scheduler, cabling } = machine.site;
    this.forwarding = new Forwarding(machine, this.interfaces, subAgent);
    this.switch = new SimulatedSwitch(identity, {
      clock,
      scheduler,
      settings: this.forwarding,
      transmit: (bursts) => cabling.fromSwitch(this.switch, bursts),
      portChanged: (port) => cabling.refresh({ switch: this.switch, port }),
      portReported: () => machine.statusChanged(),
    });
  }

  /** Closes the interfaces that have to go or to be opened anew, and gives what opens the rest. */
  prune(graph: Graph, bridge: Entry, works: (one: Entry) => boolean): () => void {
    const wanted = this.numbered(interfacesOf(graph, bridge).filter(works));
    for (const [number, one] of this.interfaces) {
      const row = wanted.get(number)?.row;
      const isSame = row?.name === one.name && typeOf(row) === one.type;
      if (isSame && (!one.device || one.device === this.machine.devices.get(one.name))) continue;
      this.interfaces.delete(number);
      one.close();
    }
    return () => {
      for (const [port, { row }] of wanted) {
        const known = this.interfaces.get(port);
        if (known) known.configure(row);
        else this.interfaces.set(port, new Interface(this.machine, { switch: this.switch, port }, row));
      }
    };
  }

  /** All but its interfaces, whose rows must have their port numbers. */
  configure(graph: Graph, bridge: Entry): void {
    const { fail_mode, protocols, flow_tables } = bridge.row;
    this.forwarding.configure(graph, bridge);
    for (const table of this.limitedTables) this.switch.setTableLimit(table);
    this.limitedTables = pairsOf(flow_tables).map(([table, uuid]) => {
      const limit = graph.get(uuid)?.row.flow_limit;
      this.switch.setTableLimit(Number(table), limit === undefined ? undefined : Number(limit));
      return Number(table);
    });
    this.controllers = graph.membersOf(bridge, 'controller');
    const mode = this.controllers.some(isPrimary) ? 'controlled' : fail_mode === 'secure' ? 'secure' : 'standalone';
    if (mode !== this.mode) {
      this.mode = mode;
      this.erase();
    }
    this.speaks = protocols === undefined || atomsOf(protocols).includes('OpenFlow13');
    const lostCallers = [...this.callers].some(([port, count]) => count > 0 && !this.listensOn(port));
    if (!this.speaks || lostCallers) this.switch.dismissVisitors();
    this.dial();
  }

  /** Calls the first of its controllers that is there, or hangs up. */
  dial(): void {
    const { site } = this.machine;
    const targets = this.speaks ? this.controllers.map(({ row }) => String(row.target)) : [];
    const target = targets.find((each) => site.controllerAt(each));
    if (target === this.dialled) return;
    this.dialled = target;
    const accept = site.controllerAt(target ?? '');
    if (accept) this.switch.connect(accept);
    else this.switch.disconnect();
  }

  listensOn(port: number): boolean {
    return this.controllers.some((controller) => this.portOf(controller) === port);
  }

  /** By its management socket, or by the listener on that port. Throws the reason if it cannot. */
  serve(channel: MemoryChannel, port?: number): void {
    if (!this.switch.running) throw new Error('the bridge is stopped');
    if (!this.speaks) throw new Error("a simulated bridge speaks only OpenFlow 1.3, which its 'protocols' lack");
    const count = (change: number): void => {
      if (port !== undefined) this.callers.set(port, (this.callers.get(port) ?? 0) + change);
    };
    count(1);
    this.switch.serve(channel, () => count(-1));
  }

  start(): void {
    if (this.switch.running) return;
    this.switch.start();
    this.erase();
  }

  stop(): void {
    this.switch.stop();
    this.forwarding.macs.forget();
  }

  close(): void {
    for (const one of this.interfaces.values()) one.close();
    this.switch.disconnect();
    this.switch.stop();
  }

  /** Of its controllers, by UUID. */
  *status(): Iterable<readonly [string, Columns]> {
    for (const controller of this.controllers) {
      const port = this.portOf(controller);
      const isDialled = controller.row.target === this.dialled && this.switch.connected;
      const status: Record<string, string> = port
        ? { bound_port: String(port) }
        : { state: isDialled ? 'ACTIVE' : 'BACKOFF' };
      yield [controller.uuid, { is_connected: isDialled, status }];
    }
  }

  /** Of a `ptcp:` listener that other machines can reach. */
  private portOf({ row }: Entry): number | undefined {
    const [isListener, port, address] = /^ptcp:(\d*)(?::(.*))?$/.exec(String(row.target)) ?? [];
    if (!isListener || ![undefined, '0.0.0.0', this.machine.address].includes(address)) return undefined;
    // Port 0 asks for any.
    return port === '0'
      ? 0xc000 + (Number.parseInt(this.identity.dpid.slice(-4), 16) & 0x3fff)
      : Number(port || OPENFLOW_PORT);
  }

  /** Open vSwitch does so when a bridge gets its first controller or loses its last, or its fail mode comes into force. */
  private erase(): void {
    this.switch.tamper({ type: 'flow_mod', command: 'delete', flow: flow({ table: ALL_TABLES }) });
    this.switch.tamper({ type: 'group_delete', group: GROUP.ALL });
    this.switch.tamper({ type: 'meter_delete', meter: METER.ALL });
    if (this.mode === 'standalone') this.switch.tamper({ type: 'flow_mod', command: 'add', flow: DEFAULT_FLOW });
  }

  /** A request comes before a number that is merely held, and a number is not soon given again. */
  private numbered(entries: readonly Entry[]): Map<number, Entry> {
    const held = new Map(Array.from(this.interfaces, ([number, { name }]) => [name, number & 0xffff]));
    const heldBy = ({ row }: Entry): number | undefined => held.get(String(row.name));
    const wishes: ((entry: Entry) => unknown)[] = [
      ({ row }) => row.name === this.identity.name && LOCAL_NUMBER,
      (entry) => entry.row.ofport_request === heldBy(entry) && heldBy(entry),
      ({ row }) => row.ofport_request,
      heldBy,
      ({ row }) => Number(row.ofport) < LOCAL_NUMBER && row.ofport,
    ];
    const [numbered, waiting] = [new Map<number, Entry>(), new Set(entries)];
    const grant = (entry: Entry, number: number): boolean => {
      if (!(number > 0) || numbered.has(widenPort(number))) return false;
      numbered.set(widenPort(number), entry);
      return waiting.delete(entry);
    };
    for (const wish of wishes) for (const entry of waiting) grant(entry, Number(wish(entry)));
    for (const entry of waiting) while (!grant(entry, ++this.lastNumber));
    return numbered;
  }
}
