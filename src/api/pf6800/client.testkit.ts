/** A WebAPI client of the whole app, on a simulated ring of four switches under fake time. */
import { expect } from 'vitest';
import { Rig, settled } from '../../controller/rig.testkit.ts';
import { dpidOf, type LinkPlan, ring, type StationPlan } from '../../simulator/index.ts';
import { basic, type Fields, testApp } from '../access/app.testkit.ts';

export const ofs = (number: number): string => `0000-0000-0000-000${number}`;

const station = (number: number, address: string, more: Partial<StationPlan>): StationPlan => ({
  name: `h${number}`,
  dpid: dpidOf(number),
  port: 1,
  mac: `02:00:00:00:00:0${number}`,
  address,
  ...more,
});

const PLAN = {
  ...ring(4),
  stations: [
    station(1, '10.0.1.11/24', { gateway: '10.0.1.1' }),
    station(2, '10.0.2.12/24', { gateway: '10.0.2.1', vlan: 20 }),
    station(3, '10.0.1.13/24', { gateway: '10.0.1.1', vlan: 30 }),
  ],
};

export interface Answer {
  readonly status: number;
  readonly text: string;
  readonly headers: Headers;
}

export interface Client {
  readonly rig: Rig;
  /** As `operator`, unless the headers say otherwise. A body that is not a string is sent as JSON. */
  send(route: string, body?: unknown, headers?: Fields): Promise<Answer>;
  /** In JSON; the status must be 200. */
  ok(route: string, body?: unknown): Promise<unknown>;
}

/** With further links, each switch has a fifth port for them. */
export async function startClient(links: readonly LinkPlan[] = []): Promise<Client> {
  const switches = PLAN.switches.map((one) => ({ ...one, ports: links.length > 0 ? 5 : 4 }));
  const rig = await Rig.start({ ...PLAN, switches, links: [...PLAN.links, ...links] });
  const app = await testApp({ controller: rig.controller });
  async function send(route: string, body?: unknown, headers: Fields = {}): Promise<Answer> {
    const response = await settled(app.send(route, { ...basic('operator'), ...headers }, body));
    return { status: response.status, text: await response.text(), headers: response.headers };
  }
  async function ok(route: string, body?: unknown): Promise<unknown> {
    const { status, text } = await send(route, body, { accept: 'application/json' });
    expect(status, `${route}: ${text}`).toBe(200);
    return text ? JSON.parse(text) : undefined;
  }
  return { rig, send, ok };
}
