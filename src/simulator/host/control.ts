/** The control socket of a simulated ovs-vswitchd. It lists, and so Weft offers, only the commands that it has. */
import { formatMac } from '../../openflow/addresses.ts';
import type { Channel } from '../../openflow/channel.ts';
import { PORT } from '../../openflow/model.ts';
import { flowRule, formatRule } from '../../openflow/rule.ts';
import { RpcError } from '../../ovsdb/rpc.ts';
import { own } from '../../ovsdb/schema.ts';
import { serveRpc } from '../ovsdb/rpc-server.ts';
import { BFD_INTERVAL } from './bfd.ts';
import type { Bridge } from './bridge.ts';
import type { SimulatedHost } from './host.ts';
import type { Interface } from './interface.ts';
import { textsOf } from './rows.ts';

type Command = (host: SimulatedHost, bridge?: string) => readonly string[];

function refuse(reason: string): never {
  throw new RpcError(reason);
}

/** The one that is named, or all. */
function chosen({ bridges }: SimulatedHost, name?: string): Bridge[] {
  return name === undefined ? [...bridges.values()] : [bridges.get(name) ?? refuse('no such bridge')];
}

function macLines({ forwarding }: Bridge, now: number): string[] {
  return forwarding.macs.list(now).map(({ port, vlan, mac, seenAt }) => {
    const age = Math.floor((now - seenAt) / 1000);
    const place = port === PORT.LOCAL ? 'LOCAL' : String(port);
    return `${place.padStart(5)}  ${String(vlan).padStart(4)}  ${formatMac(mac)}  ${String(age).padStart(3)}`;
  });
}

function portLine({ database }: SimulatedHost, { name, type, socket, ifindex }: Interface): string {
  const options = Array.from(textsOf(database.graph.named('Interface', name)[0]?.row.options), (pair) =>
    pair.join('='),
  );
  const details = options.length > 0 ? `${type}: ${options.join(', ')}` : type;
  return `    ${name} ${socket.port & 0xffff}/${ifindex || 'none'}: (${details})`;
}

function bfdLines({ name, bfd }: Interface): string[] {
  if (!bfd) return [];
  const { forwarding, state, diagnostic, remote_state, remote_diagnostic } = bfd.status;
  const facts = {
    Forwarding: forwarding,
    'TX Interval': `Approx ${BFD_INTERVAL}ms`,
    'RX Interval': `Approx ${BFD_INTERVAL}ms`,
    'Local Session State': state,
    'Local Diagnostic': diagnostic,
    'Remote Session State': remote_state,
    'Remote Diagnostic': remote_diagnostic,
  };
  return [`---- ${name} ----`, ...Object.entries(facts).map(([key, value]) => `  ${key}: ${value}`)];
}

const COMMANDS: Readonly<Record<string, Command>> = {
  'list-commands': () => ['The available commands are:', ...Object.keys(COMMANDS).map((name) => `  ${name}`)],
  'ofproto/list': ({ bridges }) => [...bridges.keys()],
  'fdb/show': (host, name = '') => [
    ' port  VLAN  MAC                Age',
    ...chosen(host, name).flatMap((bridge) => macLines(bridge, host.site.clock.now())),
  ],
  'fdb/flush'(host, name) {
    for (const { forwarding } of chosen(host, name)) forwarding.macs.forget();
    return ['table successfully flushed'];
  },
  'dpif/show': (host) => [
    'simulated@ovs-system:',
    ...chosen(host).flatMap(({ identity, interfaces }) => [
      `  ${identity.name}:`,
      ...Array.from(interfaces.values(), (one) => portLine(host, one)),
    ]),
  ],
  'bfd/show': (host) => chosen(host).flatMap(({ interfaces }) => [...interfaces.values()].flatMap(bfdLines)),
  'bridge/dump-flows': (host, name = '') =>
    chosen(host, name)
      .flatMap((bridge) => bridge.switch.flowStats())
      .map(
        ({ seconds, packets, bytes, flow }) =>
          `duration=${seconds}s, n_packets=${packets}, n_bytes=${bytes}, ${formatRule(flowRule(flow))}`,
      ),
};

export function serveControl(host: SimulatedHost, channel: Channel): void {
  serveRpc(channel, {
    answer(method, [bridge]) {
      const command = own(COMMANDS, method) ?? refuse(`"${method}" is not a valid command`);
      return command(host, bridge === undefined ? undefined : String(bridge))
        .map((line) => `${line}\n`)
        .join('');
    },
  });
}
