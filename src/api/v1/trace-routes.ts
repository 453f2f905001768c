import { completed, neighbourWith, stationsCalled } from '../../controller/analysis/tracing/parties.ts';
import { walkAfresh } from '../../controller/analysis/tracing/reading.ts';
import { Tracer } from '../../controller/analysis/tracing/tracer.ts';
import { trafficBetween } from '../../controller/analysis/tracing/traffic.ts';
import { type Talker, talkerName } from '../../controller/analysis/traffic.ts';
import type { World } from '../../controller/analysis/world.ts';
import type { Controller } from '../../controller/controller.ts';
import { namesOn } from '../../controller/network/names.ts';
import type { Network } from '../../controller/network/network.ts';
import { parseMac } from '../../openflow/addresses.ts';
import { PORT } from '../../openflow/model.ts';
import { TextError } from '../../openflow/text/index.ts';
import { CT } from '../../pipeline/ct-state.ts';
import {
  apparentState,
  type CtState,
  isAboutPort,
  parseCtState,
  plainHost,
  readPacket,
  travel,
} from '../../pipeline/index.ts';
import type { TraceRequest } from './contract/trace.ts';
import { type Router, refuse } from './router.ts';
import { switchAt } from './switch-routes.ts';
import { walkView } from './views/trace.ts';
import { verdictsOf } from './views/trace-talk.ts';
import { type Verdict, verdictFrom } from './views/trace-verdict.ts';

type Walk = (world: World) => { forward: Verdict; reply?: Verdict; journeys: Tracer['journeys'] };

export function addTraceRoutes(router: Router, controller: Controller): void {
  router.add('POST /trace', async ({ body }) => {
    const isDescribed = body.switch !== undefined || body.packet !== undefined;
    const walk = isDescribed ? fromSwitch(controller, body) : betweenStations(controller, body);
    const reading = await walkAfresh(controller, body.maxAge, walk);
    const { forward, reply } = reading.walked;
    return {
      forward: await walkView(controller, reading, forward),
      reply: reply && (await walkView(controller, reading, reply)),
    };
  });
}

const USAGE = 'Give either from and to, with traffic and replyCt if you like, or switch and packet';
const OF_STATIONS = ['from', 'to', 'traffic', 'replyCt', 'fromAddress', 'toAddress', 'nextHop'] as const;

/** A frame, or an ICMP type or TCP flags. A bare `icmp` has the type 0, and is still not meant as an echo reply. */
const TELLS_STATE = /icmp\w*[_(]type|flags|(?:[\da-f]{2}[ :]?){28}/i;

function fromSwitch(controller: Controller, request: TraceRequest): Walk {
  const { network, config } = controller;
  const { switch: dpid, packet: text } = request;
  if (dpid === undefined || text === undefined || OF_STATIONS.some((key) => request[key] !== undefined))
    refuse(400, USAGE);
  const target = switchAt(controller, dpid);
  const [names, chosen] = [namesOn(config, target), statesOf('ct', request.ct)];
  const { packet, states, notes } = read('packet', () => readPacket(text, names, chosen));
  const port = packet.inPort;
  if (port <= PORT.MAX && target.connected && !target.ports.has(port))
    refuse(400, [`packet: switch ${target.dpid} has no port ${port}`, ...notes.filter(isAboutPort)].join('. '));
  const start = { dpid: target.dpid, port };
  const assumes = request.assume ?? (target.profile.observed || network.observed.stations.at(start).length > 0);
  const given = { states, usual: TELLS_STATE.test(text) ? apparentState(packet) : CT.new };
  return (present) => {
    const tracer = new Tracer(present, network, assumes);
    const journey = tracer.send((world, tracking) => travel(world, start.dpid, packet, tracking), given);
    return { forward: { ...verdictFrom(tracer, start, journey), notes }, journeys: tracer.journeys };
  };
}

function betweenStations({ network }: Controller, request: TraceRequest): Walk {
  const { from: sender, to: receiver } = request;
  if (sender === undefined || receiver === undefined) refuse(400, USAGE);
  const source = speaking(
    stationCalled(network, sender) ?? refuse(404, `There is no station ${sender}`),
    'fromAddress',
    request,
  );
  const address = plainHost(receiver);
  const station =
    stationCalled(network, receiver) ??
    (address ? neighbourWith(network, source, address) : refuse(404, `There is no station ${receiver}`));
  if (station && station.id === source.id && station.observed === source.observed)
    refuse(400, 'A trace needs two different stations');
  const target = speaking(
    station ?? { id: 0, mac: 0n, dpid: '', port: 0, vlan: 0, addresses: [address ?? ''] },
    'toAddress',
    request,
  );
  const [[from, ofSender], [to, ofReceiver]] = [completed(source, target, 1), completed(target, source, 2)];
  const talk = {
    ...{ from, to, isAddress: !station, standIns: [...ofSender, ...ofReceiver] },
    traffic: read('traffic', () => trafficBetween(from, to, request.traffic ?? 'ping')),
    nextHop:
      request.nextHop === undefined
        ? undefined
        : (parseMac(request.nextHop) ?? refuse(400, 'nextHop: expected a MAC address')),
    states: statesOf('ct', request.ct),
    replyStates: statesOf('replyCt', request.replyCt),
  };
  if (talk.isAddress && talk.traffic === 'ethernet')
    refuse(400, 'traffic: ethernet needs a station to go to, not an address');
  const assumes = request.assume ?? Boolean(from.observed ?? to.observed);
  return (world) => {
    const tracer = new Tracer(world, network, assumes, station ? [from, to] : [from]);
    return { ...verdictsOf(tracer, talk), journeys: tracer.journeys };
  };
}

function stationCalled(network: Network, text: string): Talker | undefined {
  const found = stationsCalled(network, text);
  if (found.length > 1) refuse(400, `${found.length} stations are called ${text}; give the ID of one`);
  return found[0];
}

/** With the address that the request gives it, if any. */
function speaking(talker: Talker, key: 'fromAddress' | 'toAddress', request: TraceRequest): Talker {
  const text = request[key];
  if (text === undefined) return talker;
  return {
    ...talker,
    addresses: [plainHost(text) ?? refuse(400, `${key}: expected an IP address for ${talkerName(talker)}`)],
  };
}

function statesOf(name: string, texts: readonly string[] = []): CtState[] {
  return texts.map((text, index) => read(`${name}.${index}`, () => parseCtState(text)));
}

function read<Value>(name: string, parse: () => Value): Value {
  try {
    return parse();
  } catch (error) {
    if (error instanceof TextError || error instanceof SyntaxError) refuse(400, `${name}: ${error.message}`);
    throw error;
  }
}
