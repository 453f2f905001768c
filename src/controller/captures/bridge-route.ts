/**
 * For a host on Weft's machine, in whatever namespace: patches lead to a bridge of the capture's own, whose one flow
 * sends all to its management socket. A tunnel would not do there, since the kernel binds a tunnel's UDP port itself.
 */
import { parseFlow } from '../../openflow/text/index.ts';
import type { Graph } from '../../ovsdb/graph.ts';
import type { Row } from '../../ovsdb/schema.ts';
import { managementSocket } from '../hosts/bridges.ts';
import type { LinkParts } from '../hosts/link.ts';
import { portNumberOf } from '../hosts/mirrors.ts';
import { CAPTURE_PREFIX } from '../switches/capture-ports.ts';
import { Connection } from '../switches/connection.ts';
import { prepareConnection, readFeatures } from '../switches/handshake.ts';
import type { Route, Shortcomings, Sink } from './route.ts';
import { type Mark, type MarkedRows, OUTLETS, type Outlet, outletName, texts } from './rows.ts';

const OPENFLOW_13 = 4;

export class BridgeRoute implements Route {
  readonly name = 'a management socket';
  private readonly bridge: string;
  private connection?: Connection;

  constructor(
    private readonly parts: LinkParts,
    private readonly place: { readonly directory: string; readonly datapath: string },
    private readonly mark: Mark,
    private readonly sink: Sink,
  ) {
    this.bridge = CAPTURE_PREFIX + mark.id;
  }

  device(rows: MarkedRows, outlet: Outlet): Row {
    const settings = { name: this.bridge, datapath_type: this.place.datapath, fail_mode: 'secure' };
    const [bridge = rows.add('Bridge', settings, rows.graph.root, 'bridges')] = rows.graph.named('Bridge', this.bridge);
    const patchTo = (peer: string): Row => ({ type: 'patch', options: texts({ peer }) });
    rows.addPort(bridge, this.farEnd(outlet), patchTo(outletName(this.mark.id, outlet)));
    return patchTo(this.farEnd(outlet));
  }

  async connect(graphNow: () => Graph): Promise<Shortcomings> {
    const { sockets, clock, log } = this.parts;
    const ends = OUTLETS.flatMap((outlet) =>
      graphNow()
        .named('Interface', this.farEnd(outlet))
        .map((end) => [portNumberOf(end), outlet] as const),
    );
    const outlets = new Map(ends);
    const channel = await sockets.dial({ target: managementSocket(this.place.directory, this.bridge) });
    const connection = new Connection(channel, clock, log, [OPENFLOW_13]);
    this.connection = connection;
    connection.onEvent = (message) => {
      if (message.type !== 'packet_in') return;
      const outlet = outlets.get(message.inPort);
      if (outlet) this.sink.take(outlet, message.data);
    };
    await readFeatures(connection);
    await prepareConnection(connection);
    // Should Weft die, the copies still stop troubling ovs-vswitchd.
    const seconds = Math.ceil((this.mark.until - clock.now()) / 1000);
    const flow = parseFlow(`hard_timeout=${seconds},actions=controller:65535`);
    const [refusal] = (await connection.confirm([{ type: 'flow_mod', command: 'add', flow }])).values();
    if (refusal) throw new Error(`the bridge ${this.bridge} refused its flow: ${refusal}`);
    void connection.closed.then((reason) => this.sink.fail(`The copies no longer come: ${reason}.`));
    return {};
  }

  close(): void {
    this.connection?.close('the capture has ended');
  }

  private farEnd(outlet: Outlet): string {
    return `${outletName(this.mark.id, outlet)}p`;
  }
}
