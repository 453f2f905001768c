import type { Controller } from '../../controller/controller.ts';
import { namesOn } from '../../controller/network/names.ts';
import { dpidNamed } from '../../controller/plan/switch-names.ts';
import { Refused } from '../../controller/switches/connection.ts';
import type { Switch } from '../../controller/switches/switch.ts';
import { PORT } from '../../openflow/model.ts';
import { parseActions, parsePort } from '../../openflow/text/index.ts';
import { ruleWarnings, withHints } from '../../openflow/warnings.ts';
import { packetOutAsRule } from '../../pipeline/packet-out.ts';
import { sendWarnings } from '../warning-headers.ts';
import type { ParamOf, Reply, Route } from './contract/routes.ts';
import { type Router, refuse } from './router.ts';
import { messageView } from './views/messages.ts';
import { portViews, switchViews } from './views/physical.ts';
import { queueRows, settingsView, tableFeaturesView, tableRows } from './views/tables.ts';

const SHORTEST_FRAME = 14;

export function switchAt({ config, network }: Controller, text: string): Switch {
  const dpid = dpidNamed(config, network, text) ?? refuse(400, `'${text}' is not a datapath ID or a switch's name`);
  return network.switches.get(dpid) ?? refuse(404, `There is no switch ${dpid}`);
}

export function addSwitchRoutes(router: Router, controller: Controller): void {
  const read = <R extends Extract<Route, `GET /switches/{dpid}${string}`>>(
    route: R,
    view: (target: Switch, param: (name: ParamOf<R>) => string) => Reply<R> | Promise<Reply<R>>,
  ): void => router.add(route, ({ c, param }) => view(switchAt(controller, c.req.param('dpid') ?? ''), param));

  read(
    'GET /switches/{dpid}',
    ({ dpid }) => switchViews(controller).find((one) => one.dpid === dpid) ?? refuse(404, 'It is gone'),
  );
  read('GET /switches/{dpid}/ports', (target) => portViews(controller, target));
  read('GET /switches/{dpid}/queues', queueRows);
  read('GET /switches/{dpid}/settings', settingsView);
  read('GET /switches/{dpid}/tables', (target) => tableRows(controller, target));
  read('GET /switches/{dpid}/tables/{table}/features', async (target, param) => {
    await target.readTableFeatures();
    const features = target.tableFeatures.find(({ table }) => String(table) === param('table'));
    return tableFeaturesView(features ?? refuse(404, `The switch does not describe table ${param('table')}`));
  });
  read('GET /switches/{dpid}/names', async (target) => {
    if (target.connected) await target.readTableFeatures();
    const { ports, tables } = namesOn(controller.config, target);
    return { ports: Object.fromEntries(ports), tables: Object.fromEntries(tables) };
  });

  router.add('GET /switches/{dpid}/messages', ({ param, query }) =>
    switchAt(controller, param('dpid')).messagesAfter(query.after).map(messageView),
  );

  router.add('POST /switches/{dpid}/packet-out', async ({ c, param, body }) => {
    const target = switchAt(controller, param('dpid'));
    const names = namesOn(controller.config, target);
    const inPort = body.inPort ? parsePort(body.inPort, names) : PORT.CONTROLLER;
    const packet = {
      type: 'packet_out',
      inPort,
      actions: parseActions(body.actions, names),
      data: frameOf(body.packet),
    } as const;
    const rule = packetOutAsRule(packet);
    await target.tell(packet).catch((error) => {
      throw error instanceof Refused ? new Refused(withHints(error.message, rule)) : error;
    });
    sendWarnings(c, ruleWarnings(rule));
  });

  router.add('DELETE /switches/{dpid}', ({ param }) => {
    const target = switchAt(controller, param('dpid'));
    if (target.connected) refuse(409, `Switch ${target.dpid} is connected`);
    controller.observer.forgetSwitch(target);
  });
}

function frameOf(text: string): Uint8Array {
  const digits = text.replace(/^\s*0x|[\s:.]/g, '');
  if (!/^[\da-f]*$/i.test(digits) || digits.length % 2) refuse(400, 'packet: expected pairs of hexadecimal digits');
  if (digits.length < 2 * SHORTEST_FRAME) refuse(400, `packet: an Ethernet frame has at least ${SHORTEST_FRAME} bytes`);
  return Uint8Array.from(digits.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}
