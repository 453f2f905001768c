/** The methods that read switches, links, counters and flows. */
import { JobError } from '../../config/errors.ts';
import { colonDpid, flowMap } from '../../controller/slices/flow-maps.ts';
import type { Guest } from '../../controller/slices/guest.ts';
import type { Endpoint } from '../../fabric/network.ts';
import type { PortDescription } from '../../openflow/messages.ts';
import { type Dpid, PORT } from '../../openflow/model.ts';
import { type Call, method } from './call.ts';
import { oneDpid } from './params.ts';
import { named } from './slices.ts';

const onSwitch = { dpid: oneDpid };

/** Reserved ports have OpenFlow 1.0's numbers. */
const shortPort = (port: number): number => (port > PORT.MAX ? port & 0xffff : port);

function requirePorts({ sight }: Call, dpid: Dpid): PortDescription[] {
  const ports = sight.ports(dpid);
  if (!ports) throw new JobError('dpid', `there is no connected switch ${colonDpid(dpid)}`, 'missing');
  return ports.sort((a, b) => a.number - b.number);
}

export const listDatapaths = method({}, ({ sight }) => sight.switches().map(({ dpid }) => colonDpid(dpid)));

export const datapathInfo = method(onSwitch, (call, { dpid }) => {
  const ports = requirePorts(call, dpid);
  const { caller, controller, sight } = call;
  return {
    dpid: colonDpid(dpid),
    'num-ports': ports.length,
    'port-list': ports.map(({ number }) => shortPort(number)),
    'port-names': ports.map(({ name }) => name),
    connection:
      caller.slice === undefined
        ? controller.network.switches.get(dpid)?.connection?.address
        : call.slice(caller.slice).controller,
    'current-flowmod-usage': Object.fromEntries(
      sight.guestsOn(dpid).map(({ lease }) => [lease.slice.name, lease.flows.size]),
    ),
  };
});

export const listLinks = method({}, ({ sight }) => {
  const oneWay = (from: Endpoint, to: Endpoint): object => ({
    srcDPID: colonDpid(from.dpid),
    srcPort: String(from.port),
    dstDPID: colonDpid(to.dpid),
    dstPort: String(to.port),
  });
  return sight.links().flatMap(({ a, b }) => [oneWay(a, b), oneWay(b, a)]);
});

/** By connection and in all, then by type of message. */
function countsOf(guests: readonly Guest[], what: 'sent' | 'received' | 'dropped'): object {
  const sum = (some: readonly Guest[]): Record<string, number> => {
    const total: Record<string, number> = {};
    for (const [type, count] of some.flatMap(({ record }) => [...record[what]])) {
      const name = type.replace('multipart', 'stats').toUpperCase();
      total[name] = (total[name] ?? 0) + count;
    }
    return total;
  };
  const each = guests.map((guest) => [
    `slicer_${guest.lease.slice.name}_dpid=${colonDpid(guest.lease.target.dpid)}`,
    sum([guest]),
  ]);
  return { ...Object.fromEntries(each), Total: sum(guests) };
}

export const sliceStats = method(named, (call, { 'slice-name': name }) => {
  call.slice(name);
  const guests = call.controller.slices.guestsOf(name);
  return { tx: countsOf(guests, 'sent'), rx: countsOf(guests, 'received'), drop: countsOf(guests, 'dropped') };
});

/** What comes from a guest goes to the switch. */
export const datapathStats = method(onSwitch, (call, { dpid }) => {
  requirePorts(call, dpid);
  const guests = call.sight.guestsOn(dpid);
  return { tx: countsOf(guests, 'received'), rx: countsOf(guests, 'sent'), drop: countsOf(guests, 'dropped') };
});

export const flowDatabase = method(onSwitch, (call, { dpid }) => {
  requirePorts(call, dpid);
  return call.sight.flows(dpid).map((flow) => flowMap(flow, call.controller.clock.now()));
});

export const rewriteDatabase = method({ ...named, ...onSwitch }, (call, { 'slice-name': name, dpid }) => {
  call.slice(name);
  requirePorts(call, dpid);
  const now = call.controller.clock.now();
  const rewrites = call.sight
    .flows(dpid)
    .filter(({ slice }) => slice === name)
    .map((tracked) => {
      const { duration, ...original } = flowMap(tracked, now);
      const encoded = Object.entries(original).map(([key, value]) => `${key}=[${value}]`);
      return [`FlowEntry[${encoded.join()}]`, tracked.flow.rules.map(({ flow }) => flowMap(tracked, now, flow))];
    });
  return Object.fromEntries(rewrites);
});

export const health = method({}, ({ controller, caller }) => {
  const delays = controller.slices.guestsOf(caller.slice).map(({ record }) => record.delay);
  const messages = delays.reduce((sum, delay) => sum + delay.messages, 0);
  return {
    'average-delay': delays.reduce((sum, { total }) => sum + total, 0) / Math.max(1, messages),
    'instant-delay': delays.sort((a, b) => b.lastAt - a.lastAt)[0]?.last ?? 0,
  };
});
