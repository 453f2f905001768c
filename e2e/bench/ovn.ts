/** A real OVN of two chassis, at 1,000 logical ports and at a tenth of that, beside `ovn-sbctl dump-flows`. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from '@playwright/test';
import config from '../../playwright.config.ts';
import type { Station, Switch } from '../../src/api/v1/contract/network.ts';
import type { TraceAnswer } from '../../src/api/v1/contract/trace.ts';
import { OvnNetwork } from '../support/observed-networks.ts';
import { Weft } from '../support/weft.ts';
import { CANVAS, timeToDraw, watchCanvas } from './canvas.ts';
import { medianOf, type Report, timed } from './report.ts';

const SIZES = [100, 1000];
const PORTS_OF_SWITCH = 50;
const RUNS = 5;

const hex = (number: number) => number.toString(16).padStart(2, '0');

/** Adds switches behind `r1`, each with two ACLs and with ports on both chassis, until there are that many ports. */
async function grow(network: OvnNetwork, from: number, to: number): Promise<void> {
  for (let first = from; first < to; first += PORTS_OF_SWITCH) {
    const subnet = first / PORTS_OF_SWITCH;
    const name = `net${subnet}`;
    const ports = Array.from({ length: PORTS_OF_SWITCH }, (_, index) => ({
      id: `vm${first + index}`,
      addresses: `02:00:00:01:${hex(subnet)}:${hex(index + 2)} 10.1.${subnet}.${index + 2}`,
    }));
    const commands = [
      ...network.switchBehindRouter(name, `02:00:00:01:${hex(subnet)}:01`, `10.1.${subnet}.1/24`),
      // The sender's own switch would drop the traced packet on its way to the router.
      ...network.acls(name).slice(subnet === 0 ? 1 : 0),
      ...ports.flatMap(({ id, addresses }) => [
        ['lsp-add', name, id],
        ['lsp-set-addresses', id, addresses],
      ]),
    ];
    await network.nbctl(...commands.flatMap((command) => ['--', ...command]));
    for (const [index, { lab }] of network.underlay.hosts.entries()) {
      const own = ports.filter((_, place) => place % 2 === index);
      const adding = own.map(
        ({ id }) => `-- add-port br-int ${id} -- set interface ${id} type=dummy external_ids:iface-id=${id}`,
      );
      await lab.vsctl(...adding.join(' ').split(' '));
    }
  }
  for (const last of [to - 2, to - 1])
    await network.nbctl('--timeout=300', 'wait-until', 'logical_switch_port', `vm${last}`, 'up=true');
  await network.settle();
}

/** Until every station has its address from OVN, and every bridge's flows have been read. */
async function allIsKnown(weft: Weft, ports: number): Promise<void> {
  const switchesAreUp = async () => {
    const switches = await weft.get<Switch[]>('/api/v1/switches?observed=true');
    return switches.length === 4 && switches.every(({ state }) => state === 'up');
  };
  const stationsAreKnown = async () =>
    (await weft.get<Station[]>('/api/v1/stations?observed=true')).filter(({ ipv4 }) => ipv4.length > 0).length >= ports;
  const deadline = Date.now() + 60_000;
  while (!((await switchesAreUp()) && (await stationsAreKnown()))) {
    assert(Date.now() < deadline, 'Weft has not read the network');
    await sleep(20);
  }
}

async function measure(network: OvnNetwork, ports: number, report: Report): Promise<void> {
  const size = `${ports.toLocaleString('en')} ports`;
  const dump = await medianOf(RUNS, () => timed(() => network.sbctl('dump-flows')));
  const beside = { unit: 'ms', peer: { name: '`ovn-sbctl dump-flows`', value: dump } };
  const weft = await Weft.start({ args: ['--read-only', ...network.flags] });
  const browser = await chromium.launch(config.use?.launchOptions);
  try {
    const reading = await medianOf(3, async () => {
      await weft.restart();
      return timed(() => allIsKnown(weft, ports));
    });
    report({ what: `${size}: from "Weft is ready" until all is read`, value: reading, ...beside });

    const context = await browser.newContext();
    await context.addInitScript(watchCanvas, CANVAS);
    await context.request.post(`${weft.url}/api/v1/session`, { data: { name: 'admin', password: weft.password } });
    const drawing = await timeToDraw(context, `${weft.url}/ui/topology`);
    report({ what: `${size}: from opening the page to the map on screen`, value: drawing, ...beside, atMost: 3 });

    const trace = async () => {
      const body = JSON.stringify({ from: 'iface:vm0', to: `iface:vm${ports - 1}`, traffic: 'tcp 22' });
      const { forward }: TraceAnswer = await (await weft.fetch('/api/v1/trace', { method: 'POST', body })).json();
      assert.match(forward.summary, /dropped on hv2 by ACL no-ssh/);
    };
    report({ what: `${size}: the first trace`, value: await timed(trace), unit: 'ms', atMost: 200 });
    report({
      what: `${size}: a later trace`,
      value: await medianOf(RUNS, () => timed(trace)),
      unit: 'ms',
      atMost: 200,
    });
  } finally {
    await browser.close();
    await weft.stop();
  }
}

export async function benchOvn(report: Report): Promise<void> {
  const network = await OvnNetwork.start();
  try {
    for (const [index, ports] of SIZES.entries()) {
      await grow(network, SIZES[index - 1] ?? 0, ports);
      await measure(network, ports, report);
    }
  } finally {
    await network.stop();
  }
}
