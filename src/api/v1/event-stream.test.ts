import { expect, onTestFinished, test, vi } from 'vitest';
import { isSame } from '../../config/changes.ts';
import { add, bridge, flowsOf, remove, router, set, tenant, vtn } from '../../config/request.testkit.ts';
import { type LiveState, reduce } from '../../console/live/reducer.ts';
import type { Controller } from '../../controller/controller.ts';
import { pass, Rig, runOnFakeTime } from '../../controller/rig.testkit.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { type Collection, KEY_OF, type StreamEvent } from './contract/events.ts';
import { eventStreams } from './event-stream.ts';
import { listOf, VIEWS } from './views/collections.ts';

runOnFakeTime();

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
const end = (dpid: number, port: number) => ({ dpid: dpidOf(dpid), port });

/** Each event, and what a client makes of it. */
function listen(controller: Controller, form: 'plain' | 'console') {
  const reader = eventStreams(controller)(form).getReader();
  onTestFinished(() => reader.cancel());
  const heard: { event: StreamEvent; state: LiveState }[] = [];
  void (async () => {
    let text = '';
    for (let next = await reader.read(); next.value; next = await reader.read()) {
      text += new TextDecoder().decode(next.value);
      if (!text.endsWith('\n\n')) continue;
      const event: StreamEvent = JSON.parse(text.slice('data: '.length));
      heard.push({ event, state: reduce(heard.at(-1)?.state, event) as LiveState });
      text = '';
    }
  })();
  return heard;
}

const patchesOf = (heard: ReturnType<typeof listen>, from: number) =>
  heard.slice(from).flatMap(({ event }) => (event.type === 'patch' ? event.patches : []));

/** As on a busy machine: the stream must pause after every few items, and time passes in each pause. */
function slowly(controller: Controller) {
  let spent = 0;
  const breathe = vi.fn(() => new Promise<void>((resolve) => setTimeout(resolve, 1)));
  const clock = { ...controller.clock, now: () => Date.now() + spent++, breathe };
  return { breathe, slow: { ...controller, clock } as unknown as Controller };
}

test('each event has the data of just its revision, while jobs land in the middle of making it', async () => {
  const rig = await Rig.start(ring(1));
  const first = await rig.land(...upTo(300).map((n) => add(`vtn:t${n}`, { description: 'first' })));
  const { slow, breathe } = slowly(rig.controller);
  const heard = listen(slow, 'console');
  const wanted = new Map([[first.revision, upTo(300).map(() => 'first')]]);
  for (const turn of upTo(30)) {
    const chosen = turn % 5 === 4 ? upTo(300) : [(turn * 131) % 300];
    const { revision = 0 } = await rig.land(...chosen.map((n) => set(`vtn:t${n},description`, `turn ${turn}`)));
    wanted.set(revision, wanted.get(revision - 1)?.map((old, n) => (chosen.includes(n) ? `turn ${turn}` : old)) ?? []);
    await pass(23);
  }
  await pass(1000);
  for (const { state } of heard) {
    const { tenants, config, jobs } = state.collections;
    expect(tenants.list.map(({ description }) => description)).toEqual(wanted.get(state.revision));
    expect(config.list.map(({ value }) => value.description)).toEqual(wanted.get(state.revision));
    expect(Math.max(...config.list.map(({ revision }) => revision))).toBe(state.revision);
    expect(Math.max(...jobs.list.map(({ revision = 0 }) => revision))).toBe(state.revision);
  }
  expect([heard.length > 3, breathe.mock.calls.length > 100]).toEqual([true, true]);
  expect(heard.at(-1)?.state.revision).toBe(rig.controller.config.revision);
});

test('what a job has yet to commit shows as config nowhere', async () => {
  const rig = await Rig.start(ring(3));
  const gateway = (priority: number) => ({ 'gateway:g': { switch: dpidOf(1), priority } });
  const switches = [dpidOf(1), dpidOf(2)];
  await rig.land(add('domain:d', { switches, 'subdomain:s': { switches: [dpidOf(1)], ...gateway(1) } }));
  const write = rig.store.write.bind(rig.store);
  const commit = vi.fn(() => new Promise((resolve) => setTimeout(resolve, 1500)));
  rig.store.write = async (written) => (written.commits?.length ? commit().then(() => write(written)) : write(written));
  const heard = listen(rig.controller, 'plain');
  const shown = () => {
    const { switches, domains } = heard.at(-1)?.state.collections ?? {};
    const [inner] = domains?.list[0]?.subdomains ?? [];
    return [switches?.list.map(({ subdomain }) => subdomain), domains?.list[0]?.core, inner?.gateways[0]?.priority];
  };
  const request = set('domain:d,subdomain:s', { switches, ...gateway(2) });
  void rig.controller.jobs.run({ request, user: 'test', source: 'v1' });
  await pass(1000);
  expect(commit).toHaveBeenCalled();
  expect(shown()).toEqual([['s', undefined, undefined], [dpidOf(2)], 1]);
  await pass(1000);
  expect(shown()).toEqual([['s', 's', undefined], [], 2]);
});

test('patches add up to the lists, with counters apart or not, whatever happens', async () => {
  const streams = [{ from: 'h1', to: 'h3', protocol: 'udp', port: 9, megabits: 5 } as const];
  const rig = await Rig.start({ ...ring(4), streams });
  const { controller, net } = rig;
  const clients = [listen(controller, 'plain'), listen(controller, 'console')];
  const members = [{ switch: dpidOf(4), port: 'eth1' }];
  const steps = [
    () => rig.land(vtn('red', bridge('x', [1, 1], [3, 1]), router('r', { x: '10.0.0.254/24' }))),
    () => net.startTraffic(),
    () => rig.land(vtn('blue', { 'vbridge:all': { 'vlanmap:m': { switch: dpidOf(2) } } })),
    () => rig.ping('h2', '10.0.0.9'),
    () => rig.land(add('trunk:t', { members }), vtn('green', bridge('x', 't'))),
    () => rig.land(add('trunk_group:g', { switches: [dpidOf(3), dpidOf(4)] }), set('trunk:t,group', 'g')),
    () => net.cut(end(4, 1)),
    () => rig.land(set(`switch:${dpidOf(4)},name`, 'four'), add(flowsOf(2), 'priority=1,actions=drop')),
    () =>
      rig.land(
        remove('vtn:red,vexternal:x1'),
        add('vtn:red,vexternal:y', { switch: 1, port: 1 }),
        add('vtn:red,vlink:y', { vbridge: 'x', node: 'y' }),
      ),
    () =>
      rig.land(
        add('domain:d', {
          switches: [1, 2, 3, 4].map(dpidOf),
          'subdomain:s': { switches: [dpidOf(2)], 'gateway:g': { switch: dpidOf(2) } },
        }),
      ),
    () => net.cut(end(1, 2)),
    () => net.cut(end(1, 3)),
    () => [net.restore(end(1, 2)), net.restore(end(1, 3))],
    () => rig.land(remove('domain:d')),
    () => net.switch(2).stop(),
    () => controller.observer.forgetSwitch(controller.network.switches.get(dpidOf(2)) as never),
    () => net.disconnect(),
    () => pass(10_000),
    () => rig.land(remove('vtn:red')),
  ];
  const filled = new Set<Collection>();
  for (const [index, step] of steps.entries()) {
    await step();
    await pass(3000);
    for (const name of Object.keys(KEY_OF) as Collection[]) {
      const listed = () =>
        Object.fromEntries(
          JSON.parse(JSON.stringify(listOf(name, controller))).map((item: never) => [KEY_OF[name](item), item]),
        );
      for (const heard of name === 'config' ? clients.slice(1) : clients) {
        const held = () => Object.fromEntries<unknown>(heard.at(-1)?.state.collections[name].byKey ?? []);
        // What time alone changes comes with the next poll.
        for (let waited = 0; waited < 2200 && !isSame(held(), listed()); waited += 50) await pass(50);
        expect(held(), `${name} after step ${index}`).toEqual(listed());
      }
      if (listOf(name, controller).length > 0) filled.add(name);
    }
  }
  expect(Object.keys(KEY_OF).filter((name) => !filled.has(name as Collection))).toEqual([
    'monitors',
    'guards',
    'hosts',
    'slices',
  ]);
  const [released = [], apart = []] = clients;
  expect(JSON.stringify(released.map(({ event }) => event))).not.toMatch(/"(counted|config)"/);
  expect(patchesOf(released, 1).some(({ dataflows }) => dataflows?.put[0]?.bitRate)).toBe(true);
  expect(patchesOf(apart, 1).some(({ dataflows }) => dataflows?.counted?.[0]?.[1].bitRate)).toBe(true);
});

test('a poll of counters makes no item anew, and a small job only its own', async () => {
  const rig = await Rig.start(ring(3));
  await rig.land(tenant('red', [1, 1], [2, 1]), ...upTo(50).map((n) => tenant(`t${n}`, [3, 1, n + 1])));
  await rig.ping('h1', '10.0.0.2');
  const made: string[] = [];
  for (const view of Object.values(VIEWS)) {
    if (!('viewer' in view)) continue;
    const { viewer } = view;
    const spy = vi.spyOn(view, 'viewer').mockImplementation((state) => (key) => {
      made.push(`${view.kinds[0]} ${key}`);
      return viewer(state)(key) as never;
    });
    onTestFinished(() => spy.mockRestore());
  }
  const heard = listen(rig.controller, 'console');
  await pass(1000);
  const from = heard.length;
  made.length = 0;
  await pass(12_000);
  expect(made).toEqual([]);
  expect(patchesOf(heard, from).some(({ switches }) => switches?.counted?.length)).toBe(true);
  await rig.land(set('vtn:t7,description', 'seven'));
  await pass(200);
  expect([...new Set(made)].sort()).toEqual(['config vtn:t7', 'vtn t7']);
});
