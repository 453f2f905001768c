import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { type Message, PORT_CONFIG, PORT_STATE } from '../openflow/messages.ts';
import { encode, errorMessage } from '../openflow/wire/index.ts';
import { systemClock } from '../runtime/clock.ts';
import { Client, flowMod, groupMod, inBundle, meterMod } from './client.testkit.ts';
import { demoNetwork, dpidOf, leafSpine, type NetworkPlan, ring, SimulatedNetwork, torus } from './index.ts';
import type { Reason } from './switch/refusal.ts';

let network: SimulatedNetwork;
let clients: Client[];

beforeEach(
  () => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date'] }),
);
afterEach(() => {
  network?.stop();
  expect(vi.getTimerCount()).toBe(0);
  vi.useRealTimers();
});

/** Starts a network whose switches all hold these flows, and gives the first switch's client. */
async function start(plan: NetworkPlan, ...flows: string[]): Promise<Client> {
  network = new SimulatedNetwork(plan, systemClock);
  clients = [];
  network.connect((channel) => clients.push(new Client(channel)));
  for (const client of clients) expect(await client.ask(...flows.map((text) => flowMod(text)))).toEqual([]);
  return clients[0] as Client;
}

const pass = (seconds: number): Promise<unknown> => vi.advanceTimersByTimeAsync(seconds * 1000);

async function pings(from: string, address: string): Promise<boolean> {
  const answer = network.station(from).ping(address);
  await pass(1);
  return answer;
}

function error(reason: Reason): Partial<Message> {
  return { ...errorMessage(4, reason, new Uint8Array()), data: expect.anything() };
}

const pair = leafSpine(1, 2);
const streaming: NetworkPlan = {
  ...pair,
  streams: [{ from: 'h1', to: 'h2', protocol: 'udp', port: 9, megabits: 200 }],
};
const megabitsSent = (dpid: number, port: number): number =>
  Number(network.switch(dpid).portStats(port)?.txBytes) / 125_000;

describe('forwarding', () => {
  it('carries nothing without rules', async () => {
    await start(pair);
    expect(await pings('h1', '10.0.0.2')).toBe(false);
  });

  it('learns with NORMAL, and goes on without a controller', async () => {
    await start(leafSpine(1, 3), 'actions=NORMAL');
    network.disconnect();
    expect(await pings('h1', '10.0.0.2')).toBe(true);
    expect(network.station('h3').received.map((frame) => frame.ethertype)).toEqual([0x806]);
  });

  it('keeps hosts on different VLANs apart', async () => {
    const plan = leafSpine(1, 3);
    await start(
      { ...plan, stations: plan.stations.map((station, index) => ({ ...station, vlan: index < 2 ? 5 : 6 })) },
      'actions=NORMAL',
    );
    expect([await pings('h1', '10.0.0.2'), await pings('h1', '10.0.0.3')]).toEqual([true, false]);
  });

  it.each([ring(1), ring(2), torus(3, 3)])('bounds and counts a loop', async (plan) => {
    await start(plan, 'actions=flood');
    network.station('h1').announce();
    await pass(0);
    expect(network.loops).toBe(1);
  });

  it('fails over when a cable is cut, and reports both ends', async () => {
    const first = await start(ring(2), 'in_port=2,actions=output:1', 'in_port=3,actions=output:1');
    const group = groupMod(
      'group_id=1,type=ff,bucket=watch_port:2,actions=output:2,bucket=watch_port:3,actions=output:3',
    );
    for (const client of clients) await client.ask(group, flowMod('in_port=1,actions=group:1'));
    network.cut({ dpid: dpidOf(1), port: 2 });
    expect(await first.ask()).toMatchObject([{ port: { number: 2, state: PORT_STATE.link_down } }]);
    expect(await clients[1]?.ask()).toMatchObject([{ port: { number: 3, state: PORT_STATE.link_down } }]);
    expect(await pings('h1', '10.0.0.2')).toBe(true);
  });

  it('follows a host that moves to a new port', async () => {
    const first = await start(pair, 'actions=NORMAL');
    network.moveStation('h2', dpidOf(1), 7);
    expect(await first.ask()).toMatchObject([{ reason: 'add', port: { name: 'eth7', state: PORT_STATE.live } }]);
    expect(await pings('h1', '10.0.0.2')).toBe(true);
  });

  it('takes the far end down with a port', async () => {
    const first = await start(pair, 'actions=NORMAL');
    const down = { config: PORT_CONFIG.down, mask: PORT_CONFIG.down, advertise: 0 };
    await first.ask({ type: 'port_mod', port: 2, mac: '0e:00:00:01:00:02', ...down });
    expect(await clients[2]?.ask()).toMatchObject([{ port: { number: 1, state: PORT_STATE.link_down } }]);
    expect(await pings('h1', '10.0.0.2')).toBe(false);
  });
});

describe('traffic', () => {
  it('runs near its rate, and is counted alike by rules and ports', async () => {
    await start(streaming, 'actions=NORMAL');
    network.startTraffic();
    await pass(180);
    expect(Math.abs(megabitsSent(2, 1) / 180 - 200)).toBeLessThan(30);
    const received = [1, 2].map((port) => network.switch(3).portStats(port)?.rxPackets ?? 0n);
    expect(network.switch(3).flowStats()[0]?.packets).toBe(received.reduce((a, b) => a + b));
  });

  it('has a crowd announce itself with one broadcast for each subnet', async () => {
    const stations = Array.from({ length: 600 }, (_, index) => {
      const [subnet, member] = [Math.floor(index / 30), (index % 30) + 1];
      const mac = `02:00:00:00:${subnet + 10}:${member + 10}`;
      return { name: `h${index}`, dpid: dpidOf(1), port: index + 1, mac, address: `10.0.${subnet}.${member}/24` };
    });
    await start(
      { ...ring(1), links: [], stations },
      'priority=2,dl_dst=ff:ff:ff:ff:ff:ff,actions=drop',
      'priority=1,actions=drop',
    );
    const counts = () =>
      network
        .switch(1)
        .flowStats()
        .toSorted((a, b) => b.flow.priority - a.flow.priority)
        .map(({ packets }) => packets);
    network.startTraffic();
    await pass(7);
    expect(counts()[1]).toBe(580n);
    await pass(240);
    expect(counts()).toEqual([40n, 1160n]);
  });

  it('is held to the rate of a meter', async () => {
    const first = await start(streaming, 'priority=1,actions=NORMAL');
    await first.ask(meterMod('meter=1,kbps,bands=type=drop,rate=20000'), flowMod('udp,actions=meter:1,NORMAL'));
    network.startTraffic();
    await pass(60);
    expect(megabitsSent(2, 1) / 60).toBeCloseTo(20, 0);
  });

  it('keeps an idle timeout from running out, but not a hard one', async () => {
    const flows = ['udp,idle_timeout=2', 'tcp,idle_timeout=2', 'arp,hard_timeout=4'];
    const first = await start(streaming, ...flows.map((text) => `${text},send_flow_rem,actions=NORMAL`));
    network.startTraffic();
    await pass(6);
    expect(await first.ask()).toMatchObject([
      { reason: 0, stats: { packets: 0n } },
      { reason: 1, stats: { seconds: 4 } },
    ]);
    expect(network.switch(1).flows()).toHaveLength(1);
  });
});

describe('the control channel', () => {
  it('comes back with the rules after a drop, and without them after a restart', async () => {
    const first = await start(ring(1), 'actions=drop');
    network.switch(1).dropConnection();
    await pass(1);
    expect([first.closed, clients.length, network.switch(1).flows().length]).toEqual([true, 2, 1]);
    network.switch(1).stop();
    await pass(5);
    network.switch(1).start();
    expect([clients.length, network.switch(1).flows().length]).toEqual([3, 0]);
  });

  it('does nothing while stalled, and catches up', async () => {
    const first = await start(pair);
    network.switch(1).stall();
    const answer = first.ask(flowMod('ip'));
    await pass(5);
    expect(network.switch(1).flows()).toEqual([]);
    network.switch(1).resume();
    await answer;
    expect(network.switch(1).flows()).toHaveLength(1);
  });

  it('refuses what it cannot carry out', async () => {
    const first = await start(pair);
    const refused = ['ip,actions=ct(table=1)', 'actions=clone(learn(table=1))'].map((text) => flowMod(text));
    expect(await first.ask(...refused)).toEqual([error('OFPBAC_BAD_TYPE'), error('OFPBAC_BAD_TYPE')]);
    expect(network.switch(1).flows()).toEqual([]);
  });

  it('reports a miss with one packet-in for a whole burst', async () => {
    const first = await start(pair, 'priority=0,cookie=7,actions=output:CONTROLLER');
    network.station('h1').send(new Uint8Array(60), 100);
    await pass(0);
    expect(await first.ask()).toMatchObject([{ type: 'packet_in', reason: 0, cookie: 7n, inPort: 1 }]);
    expect(network.switch(1).flowStats()).toMatchObject([{ packets: 100n, bytes: 6000n }]);
  });

  it('can play a switch without bundles', async () => {
    const first = await start({
      switches: [{ dpid: dpidOf(1), name: 'old', bundles: false }],
      links: [],
      stations: [],
    });
    expect(await first.ask(...inBundle())).toEqual([error('OFPBRC_BAD_VENDOR'), error('OFPBRC_BAD_VENDOR')]);
  });

  it('splits long replies', async () => {
    const first = await start(pair, ...Array.from({ length: 5000 }, (_, index) => `reg0=${index}`));
    for (const [kind, count] of [
      ['flows', 5000],
      ['table_features', 254],
    ] as const) {
      const parts = await first.ask({ type: 'multipart_request', kind, filter: { match: [] } } as Message);
      expect(parts.length).toBeGreaterThan(1);
      expect(parts.flatMap((part) => ('items' in part ? [...part.items] : []))).toHaveLength(count);
    }
  });

  it('stays up, whatever is damaged in the body of a message', async () => {
    const first = await start(pair);
    const samples = [
      flowMod('tcp,tp_dst=1,actions=set_field:2->tcp_src,output:1,goto_table:2'),
      groupMod('group_id=1,type=all,bucket=actions=output:1'),
    ];
    const damage = fc.tuple(
      fc.constantFrom(...samples),
      fc.array(fc.tuple(fc.integer({ min: 8, max: 120 }), fc.nat(255)), { maxLength: 3 }),
    );
    for (const [message, edits] of fc.sample(damage, { seed: 1, numRuns: 1500 })) {
      const bytes = encode({ version: 4 }, 1, message);
      for (const [at, byte] of edits) bytes[at] = byte;
      await first.ask(
        bytes,
        { type: 'multipart_request', kind: 'flows', filter: { match: [] } },
        { type: 'multipart_request', kind: 'groups' },
      );
    }
    expect(first.closed).toBe(false);
  });
});

describe('plans', () => {
  it('names what is wrong', () => {
    const build = (changes: Partial<NetworkPlan>) => () => new SimulatedNetwork({ ...pair, ...changes }, systemClock);
    expect(build({ links: [...pair.links, ...pair.links] })).toThrow('leaf1 eth2 already has a cable');
    expect(build({ switches: [] })).toThrow('no switch 0000000000000001');
    expect(build({ stations: pair.stations.map((station) => ({ ...station, address: '10.0.0.1/40' })) })).toThrow(
      /host h1: .*\/40/,
    );
    expect(() => demoNetwork('mars')).toThrow('the names are: leaf-spine');
  });

  it('gives the demo a port for each host', async () => {
    const { plan } = demoNetwork();
    await start(plan);
    expect(new Set(plan.stations.map(({ dpid, port }) => `${dpid}/${port}`)).size).toBe(plan.stations.length);
  });
});
