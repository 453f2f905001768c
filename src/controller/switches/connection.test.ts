import { expect, test, vi } from 'vitest';
import { add, flowsOf, tenant } from '../../config/request.testkit.ts';
import type { ChannelListener } from '../../openflow/channel.ts';
import type { Envelope } from '../../openflow/messages.ts';
import { decode, encode, errorMessage, Framer } from '../../openflow/wire/index.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime } from '../rig.testkit.ts';

runOnFakeTime();

interface Wire {
  toSwitch(envelope: Pick<Envelope, 'xid' | 'message'>): void;
  toWeft(envelope: Pick<Envelope, 'xid' | 'message'>): void;
  fail(xid: number, name: string): void;
}

/** `meddle` sees each message on its way to switch 1, and gives true to keep it from there. */
async function meddled(meddle: (sent: Envelope, wire: Wire) => unknown, bundles = true) {
  const warnings: object[] = [];
  const log = { info() {}, warn: (details: object) => warnings.push(details), error: () => expect.unreachable() };
  const rig = await Rig.start(
    { switches: [{ dpid: dpidOf(1), name: 's1', ports: 2, bundles }], links: [], stations: [] },
    { log },
  );
  rig.net.switch(1).disconnect();
  await pass(10);
  rig.net.switch(1).connect((channel) => {
    const framer = new Framer();
    let weft: ChannelListener;
    const wire: Wire = {
      toSwitch: ({ xid, message }) => channel.send(encode({ version: 4 }, xid, message)),
      toWeft: ({ xid, message }) => weft.received(encode({ version: 4 }, xid, message)),
      fail: (xid, name) => wire.toWeft({ xid, message: errorMessage(4, name, new Uint8Array()) }),
    };
    rig.controller.accept({
      address: 'meddled',
      close: () => channel.close(),
      listen(listener) {
        weft = listener;
        channel.listen(listener);
      },
      send(bytes) {
        for (const frame of framer.push(bytes)) if (meddle(decode(frame), wire) !== true) channel.send(frame.slice());
      },
    });
  });
  await pass(5000);
  const target = rig.controller.network.switches.get(dpidOf(1)) ?? expect.unreachable();
  expect(target.synced).toBe(true);
  return { rig, target, warnings };
}

const flows = (table: number) =>
  [1, 2, 3, 4, 5, 6].map((priority) => `table=${table},priority=${priority},actions=drop`);

test.each([1, 3, 6])(
  'a bundle that the switch drops after %i adds is absent, and spoils no later one',
  async (adds) => {
    let [opening, left] = [0, adds];
    const { rig, target, warnings } = await meddled(({ xid, message }, wire) => {
      if (message.type === 'bundle_control' && message.control === 'open_request') opening = xid;
      if (message.type !== 'bundle_add' || --left !== 0) return;
      wire.toSwitch({ xid, message });
      const { bundle, flags } = message;
      wire.toSwitch({
        xid: 0x7000_0000,
        message: { type: 'bundle_control', bundle, flags, control: 'discard_request' },
      });
      wire.fail(opening, 'OFPBFC_TIMEOUT');
      return true;
    });
    const { connection } = target;
    expect(await rig.job(add(flowsOf(1), flows(1)))).toMatchObject({
      status: 'ERROR',
      message: expect.stringContaining('OFPBFC_TIMEOUT'),
    });
    expect(rig.flows(1)).toEqual([]);
    expect(warnings).toContainEqual(expect.objectContaining({ reason: expect.stringContaining('OFPBFC_TIMEOUT') }));
    await rig.land(add(flowsOf(1), flows(2)));
    expect(rig.flows(1)).toHaveLength(6);
    expect(target.connection).toBe(connection);
  },
);

test('without bundles, an error that matches no request fails the write, and what was taken is undone', async () => {
  let left = 3;
  const { rig } = await meddled(({ message }, wire) => {
    if (message.type !== 'flow_mod' || message.flow.table !== 1 || --left !== 0) return;
    wire.fail(0, 'OFPFMFC_TABLE_FULL');
    return true;
  }, false);
  expect((await rig.job(add(flowsOf(1), flows(1)))).message).toContain('OFPFMFC_TABLE_FULL');
  expect(rig.flows(1)).toEqual([]);
});

test('an error about a packet-out is logged, and fails no write', async () => {
  let packetOut = 0;
  const { rig, warnings } = await meddled(({ xid, message }, wire) => {
    if (message.type === 'packet_out') packetOut = xid;
    if (message.type === 'bundle_add') wire.fail(packetOut, 'OFPBAC_BAD_OUT_PORT');
  });
  rig.controller.network.switches.get(dpidOf(1))?.sendPacket({ inPort: 1, actions: [], data: new Uint8Array(60) });
  await rig.land(add(flowsOf(1), flows(1)));
  expect(warnings).toContainEqual(expect.objectContaining({ xid: packetOut }));
});

test.each(['open_request', 'discard_request'])(
  'a switch that ignores a bundle’s %s attaches without bundles',
  async (control) => {
    const { rig, target } = await meddled(
      ({ message }) => message.type === 'bundle_control' && message.control === control,
    );
    expect(target.profile.bundles).toBe(false);
    await pass(60_000);
    await rig.land(add(flowsOf(1), flows(1)));
    expect(rig.flows(1)).toHaveLength(6);
  },
);

test('a switch that is only slow to answer keeps its bundles', async () => {
  let held: Envelope[] | undefined;
  let wasSlow = false;
  const { target } = await meddled((sent, wire) => {
    if (sent.message.type === 'bundle_control' && !wasSlow) {
      wasSlow = true;
      held = [];
      setTimeout(() => {
        for (const one of held?.splice(0) ?? []) wire.toSwitch(one);
        held = undefined;
      }, 3000);
    }
    return held?.push(sent) !== undefined;
  });
  expect(target.profile.bundles).toBe(true);
});

const logged = (rig: Rig) => rig.errors.splice(0) as [{ stack: string }, string][];
const broken = () => {
  throw new TypeError('a bug');
};

test('a bug in handling a packet-in is logged with its stack, and the switch stays', async () => {
  const rig = await Rig.start(ring(3));
  await rig.land(tenant('red', [1, 1], [2, 1]));
  const connections = () =>
    [...rig.controller.network.switches.values()].map(({ connection }) => connection?.open && connection);
  const before = connections();
  const bug = vi.spyOn(rig.controller.fabric.portMap, 'find').mockImplementation(broken);
  rig.net.station('h1').announce();
  await pass(10);
  bug.mockRestore();
  expect(logged(rig)).toContainEqual([
    expect.objectContaining({ stack: expect.stringContaining('reports.ts') }),
    'Weft failed to handle a message from a switch',
  ]);
  expect(await rig.ping('h1', '10.0.0.2')).toBe(true);
  for (const [index, connection] of connections().entries()) expect(connection).toBe(before[index]);
});

test('a bug in one chore or listener stops no other, and does not flood the log', async () => {
  const rig = await Rig.start(ring(3));
  const { hosts, rates, alarms } = rig.controller;
  vi.spyOn(hosts, 'tick').mockImplementation(broken);
  vi.spyOn(rates, 'read').mockImplementation(broken);
  rig.net.switch(2).disconnect();
  await pass(40_000);
  expect(alarms.log.open.size).toBeGreaterThan(0);
  const lines = logged(rig);
  expect(new Set(lines.map(([, text]) => text))).toEqual(
    new Set(['Weft failed to look after hosts', 'Weft failed to follow new rates']),
  );
  expect(lines.every(([{ stack }]) => stack.includes('connection.test.ts'))).toBe(true);
  expect(lines.length).toBeLessThan(30);
});
