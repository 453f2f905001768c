import { journeyFrom } from '../../controller/analysis/delivery.ts';
import { walkAfresh } from '../../controller/analysis/trace-reading.ts';
import { replyPacket, trafficBetween } from '../../controller/analysis/trace-traffic.ts';
import { packetBetween, type Talker } from '../../controller/analysis/traffic.ts';
import type { World } from '../../controller/analysis/world.ts';
import type { Controller } from '../../controller/controller.ts';
import { namesOn } from '../../controller/network/names.ts';
import { withSerial } from '../../controller/network/station-table.ts';
import { PORT } from '../../openflow/model.ts';
import { TextError } from '../../openflow/text/index.ts';
import { type CtState, isAboutPort, type Packet, parseCtState, readPacket, travel } from '../../pipeline/index.ts';
import type { TraceRequest } from './contract/trace.ts';
import { type Router, refuse } from './router.ts';
import { switchAt } from './switch-routes.ts';
import { walkView } from './views/trace.ts';
import { type Verdict, verdictBetween, verdictFrom } from './views/trace-verdict.ts';

type Walk = (world: World) => { forward: Verdict; reply?: Verdict; notes?: readonly string[] };

export function addTraceRoutes(router: Router, controller: Controller): void {
  router.add('POST /trace', async ({ body }) => {
    const isDescribed = body.switch !== undefined || body.packet !== undefined;
    const walk = isDescribed ? fromSwitch(controller, body) : betweenStations(controller, body);
    const reading = await walkAfresh(controller, body.maxAge ?? 0, walk);
    const { forward, reply, notes = [] } = reading.walked;
    const there = await walkView(controller, reading, forward);
    return {
      forward: { ...there, notes: [...notes, ...there.notes] },
      reply: reply && (await walkView(controller, reading, reply)),
    };
  });
}

const USAGE = 'Give either from and to, with traffic and replyCt if you like, or switch and packet';

function fromSwitch(controller: Controller, request: TraceRequest): Walk {
  const { switch: dpid, packet: text } = request;
  const ofStations = request.from ?? request.to ?? request.traffic ?? request.replyCt;
  if (dpid === undefined || text === undefined || ofStations !== undefined) refuse(400, USAGE);
  const target = switchAt(controller, dpid);
  const [names, chosen] = [namesOn(controller.config, target), statesOf('ct', request.ct)];
  const { packet, states, notes } = read('packet', () => readPacket(text, names, chosen));
  const port = packet.inPort;
  if (port <= PORT.MAX && target.connected && !target.ports.has(port))
    refuse(400, [`packet: switch ${target.dpid} has no port ${port}`, ...notes.filter(isAboutPort)].join('. '));
  const start = { dpid: target.dpid, port };
  return (world) => ({ forward: verdictFrom(world, start, travel(world, start.dpid, packet, [], states)), notes });
}

function betweenStations({ network }: Controller, request: TraceRequest): Walk {
  const station = (id: string | undefined): Talker =>
    withSerial(network.stations.byId, Number(id ?? refuse(400, USAGE))) ?? refuse(404, `There is no station ${id}`);
  const [from, to] = [station(request.from), station(request.to)];
  if (from === to) refuse(400, 'A trace needs two different stations');
  const traffic = read('traffic', () => trafficBetween(from, to, request.traffic ?? 'ping'));
  const [states, replyStates] = [statesOf('ct', request.ct), statesOf('replyCt', request.replyCt)];
  return (world) => {
    const send = (sender: Talker, receiver: Talker, packet: Packet, given: readonly CtState[]): Verdict =>
      verdictBetween(world, sender, receiver, journeyFrom(world, sender, packet, given));
    const reply = replyPacket(world, from, to, traffic);
    return {
      forward: send(from, to, packetBetween(world, from, to, traffic), states),
      reply: reply && send(to, from, reply, replyStates),
    };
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
