/** 3.4 and 4.2: dataflows, seen from the real network and from a VTN. */
import type { State } from '../../state.ts';
import type { Dataflow, Endpoint, Station } from '../../v1/contract/network.ts';
import { endpointView } from '../../v1/views/physical.ts';
import { dataflowDetail, dataflowViews, shortStationId, stationViews } from '../../v1/views/stations.ts';
import type { Call, Resource } from '../call.ts';
import { countOf } from '../counts.ts';
import type { Element } from '../document.ts';
import { check } from '../errors.ts';
import { VTN } from '../places.ts';
import { portFilter } from '../port-filter.ts';
import { showDpid, showTime } from '../spelling.ts';
import { agrees, checkAtMostOne, decimal, dpid, portName } from '../values.ts';
import { flowEntry } from './flow-entry.ts';

interface Flow extends Dataflow {
  readonly sender: Station;
  readonly receiver: Station;
  /** To a station on a trunk, this may be another member than the one where it was last seen. */
  readonly egress: Endpoint;
}

const QUERY = { df_id: decimal(1, 2 ** 32 - 1).optional(), dp_id: dpid.optional(), port_name: portName.optional() };

export const DATAFLOWS: Resource[] = [
  { uri: '/realnetwork/dataflows', GET: (call) => physical(call, () => ({})) },
  {
    uri: '/realnetwork/dataflows/detail',
    GET: (call) =>
      physical(call, (flow) => ({
        flowentryinformation: entryOf(call.controller, flow, 'physical'),
        statistics: statistics(call.controller, flow),
        pathinformations: hops(flow),
      })),
  },
  {
    uri: '/realnetwork/dataflows/info',
    GET: (call) =>
      physical(call, (flow) => ({
        flowentryinformation: entryOf(call.controller, flow, 'physical'),
        pathinformations: hops(flow),
      })),
  },
  { uri: '/realnetwork/dataflows/count', GET: (call) => ({ dataflow: { count: chosenFlows(call).length } }) },
  { uri: `${VTN.uri}/dataflows`, GET: (call) => ({ dataflows: tenantFlows(call).map(virtual) }) },
  {
    uri: `${VTN.uri}/dataflows/detail`,
    GET: (call) => ({
      dataflows: tenantFlows(call).map((flow) => ({
        ...virtual(flow),
        ...entryOf(call.controller, flow, 'virtual'),
        statistics: statistics(call.controller, flow),
      })),
    }),
  },
  { uri: `${VTN.uri}/dataflows/count`, GET: (call) => ({ dataflow: { count: tenantFlows(call).length } }) },
];

function allFlows(controller: State): Flow[] {
  const stations = new Map(stationViews(controller).map((station) => [station.id, station]));
  return dataflowViews(controller).flatMap((dataflow) => {
    const [sender, receiver] = [stations.get(dataflow.from), stations.get(dataflow.to)];
    if (!sender || !receiver) return [];
    const last = dataflow.path.at(-1);
    const egress = last ? endpointView(controller.network, { dpid: last.dpid, port: last.outPort }) : receiver.at;
    return [{ ...dataflow, sender, receiver, egress }];
  });
}

/** A switch or a port chooses the dataflows that pass through it. */
function chosenFlows(call: Call): Flow[] {
  const { df_id, dp_id, port_name } = call.query(QUERY);
  checkAtMostOne({ df_id, dp_id });
  check(dp_id || !port_name, 'port_name needs dp_id');
  const isAtPort = portFilter(call, dp_id, port_name);
  const passes = ({ sender, egress, path }: Flow): boolean =>
    [sender.at, egress, ...path.flatMap((hop) => [hop.inPort, hop.outPort].map((port) => ({ ...hop, port })))].some(
      (end) => agrees(dp_id, end.dpid) && isAtPort(end),
    );
  return allFlows(call.controller).filter((flow) => agrees(df_id, flow.number) && passes(flow));
}

function tenantFlows(call: Call): Flow[] {
  call.existing(VTN);
  return allFlows(call.controller).filter(({ vtn }) => vtn === call.key(VTN.key));
}

function physical(call: Call, more: (flow: Flow) => Element): Element {
  const vtnIds = new Map([...call.children(undefined, 'vtn').keys()].map((name, index) => [name, index + 1]));
  const dataflows = chosenFlows(call).map((flow) => ({
    flowid: flow.number,
    status: flow.state === 'broken' ? 'down' : 'active',
    flowtype: 'dynamic',
    pathpolicyindex: flow.policy,
    vtnid: vtnIds.get(flow.vtn),
    ingressofsdpid: showDpid(flow.sender.at.dpid),
    inport: flow.sender.at.port,
    instationid: shortStationId(flow.from),
    egressofsdpid: showDpid(flow.egress.dpid),
    outport: flow.egress.port,
    outstationid: shortStationId(flow.to),
    ...more(flow),
  }));
  return { dataflows, totalcount: { value: dataflows.length } };
}

function virtual({ number, since, idleSeconds, sender, receiver, egress }: Flow): Element {
  return {
    flowid: number,
    createdtime: showTime(since),
    egressportname: egress.portName,
    egressvnode: receiver.vexternal,
    hardtimeout: 0,
    idletimeout: idleSeconds,
    ingressportname: sender.at.portName,
    ingressvnode: sender.vexternal,
    ingressofsdpid: showDpid(sender.at.dpid),
    egressofsdpid: showDpid(egress.dpid),
  };
}

function entryOf(controller: State, { id }: Flow, view: 'physical' | 'virtual'): Element | undefined {
  const entry = dataflowDetail(controller, id);
  return entry && flowEntry(entry.match, entry.actions, view);
}

function statistics({ clock }: State, flow: Flow): Element {
  return { ...countOf(flow), duration: Math.max(0, Math.floor((clock.now() - flow.since) / 1000)) };
}

function hops({ path }: Flow): Element[] {
  return path.map((hop, index) => ({
    hop: index + 1,
    inport: hop.inPort,
    ofs: showDpid(hop.dpid),
    outport: hop.outPort,
  }));
}
