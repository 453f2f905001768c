import { z } from 'zod';
import type { Controller } from '../../controller/controller.ts';
import { namesOn } from '../../controller/network/names.ts';
import type { Switch } from '../../controller/switches/switch.ts';
import { parseDpid } from '../../openflow/addresses.ts';
import { PORT } from '../../openflow/model.ts';
import { parseActions, parsePort } from '../../openflow/text/index.ts';
import { portSchema, switchSchema } from './contract/network.ts';
import * as schemas from './contract/rules.ts';
import { type Router, refuse } from './router.ts';
import { messageView } from './views/messages.ts';
import { portViews, switchViews } from './views/physical.ts';
import { queueRows, settingsView, tableFeaturesView, tableRows } from './views/tables.ts';

const SHORTEST_FRAME = 14;

export function switchAt({ network }: Controller, text: string): Switch {
  const dpid = parseDpid(text) ?? refuse(400, `'${text}' is not a datapath ID`);
  return network.switches.get(dpid) ?? refuse(404, `There is no switch ${dpid}`);
}

export function addSwitchRoutes(router: Router, controller: Controller): void {
  const read = <Reply extends z.ZodType>(
    path: string,
    summary: string,
    reply: Reply,
    view: (target: Switch, param: (name: string) => string) => z.output<Reply> | Promise<z.output<Reply>>,
  ): void =>
    router.add(`GET /switches/{dpid}${path}`, { summary, reply }, ({ param }) =>
      view(switchAt(controller, param('dpid')), param),
    );

  read(
    '',
    'One switch',
    switchSchema,
    ({ dpid }) => switchViews(controller).find((one) => one.dpid === dpid) ?? refuse(404, 'It is gone'),
  );
  read('/ports', 'Ports', z.array(portSchema), (target) => portViews(controller, target));
  read('/queues', 'Queues', z.array(schemas.queueSchema), queueRows);
  read('/settings', 'Fragment mode, role and TLV maps', schemas.settingsSchema, settingsView);
  read('/tables', 'Tables', z.array(schemas.tableSchema), (target) => tableRows(controller, target));
  read('/tables/{table}/features', 'What a table can do', schemas.tableFeaturesSchema, async (target, param) => {
    await target.readTableFeatures();
    const features = target.tableFeatures.find(({ table }) => String(table) === param('table'));
    return tableFeaturesView(features ?? refuse(404, `The switch does not describe table ${param('table')}`));
  });
  read('/names', 'The names of ports and tables', schemas.namesSchema, async (target) => {
    if (target.connected) await target.readTableFeatures();
    const { ports, tables } = namesOn(controller.config, target);
    return { ports: Object.fromEntries(ports), tables: Object.fromEntries(tables) };
  });

  router.add(
    'GET /switches/{dpid}/messages',
    {
      summary: 'The latest OpenFlow messages',
      query: z.object({ after: z.coerce.number().default(0) }),
      reply: z.array(schemas.loggedMessageSchema),
    },
    ({ param, query }) => switchAt(controller, param('dpid')).messagesAfter(query.after).map(messageView),
  );

  router.add(
    'POST /switches/{dpid}/packet-out',
    { summary: 'Send a packet', body: schemas.packetOutSchema },
    async ({ param, body }) => {
      const target = switchAt(controller, param('dpid'));
      const names = namesOn(controller.config, target);
      const inPort = body.inPort ? parsePort(body.inPort, names) : PORT.CONTROLLER;
      const packet = {
        type: 'packet_out',
        inPort,
        actions: parseActions(body.actions, names),
        data: frameOf(body.packet),
      } as const;
      await target.tell(packet);
    },
  );

  router.add('DELETE /switches/{dpid}', { summary: 'Forget a switch that is away' }, ({ param }) => {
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
