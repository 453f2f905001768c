/** The demo's slice: three stations on two leaves of the west hall, a spine between them, and a guest that runs in memory. */

import type { Channel } from '../openflow/channel.ts';
import type { Clock } from '../runtime/clock.ts';
import type { Demo } from './demo.ts';
import { runLearningGuest } from './learning-guest.ts';
import { MemoryChannel } from './memory-channel.ts';
import { dpidOf, portName } from './plan.ts';
import { Scheduler } from './scheduler.ts';

/** No real host has a name in `.invalid` (RFC 6761, section 6.4). */
const GUEST = 'tcp:demo-guest.invalid:6653';

const SWITCHES = { leaf1: dpidOf(0x211), leaf2: dpidOf(0x212), spine2: dpidOf(0x202) };
type Place = readonly [on: keyof typeof SWITCHES, port: number];

// biome-ignore format: a table reads best with one row a line
const PORTS: Readonly<Record<'stations' | 'links', readonly Place[]>> = {
  stations: [['leaf1', 6], ['leaf2', 5], ['leaf2', 6]],
  /** One way only, since a learning switch cannot live with a loop. */
  links: [['leaf1', 8], ['spine2', 1], ['spine2', 2], ['leaf2', 8]],
};

export function withSlice({ plan, jobs }: Demo): Demo {
  const stations = PORTS.stations.map(([on, port], index) => ({
    name: `campus-${index + 1}`,
    dpid: SWITCHES[on],
    port,
    mac: `52:54:00:00:09:0${index + 1}`,
    address: `10.77.0.${index + 1}/24`,
  }));
  const streams = [
    { from: 'campus-1', to: 'campus-2', protocol: 'tcp', port: 5201, megabits: 30 },
    { from: 'campus-3', to: 'campus-1', protocol: 'udp', port: 5201, megabits: 8 },
  ] as const;
  const flowspace = [...PORTS.stations, ...PORTS.links].map(([on, port]) => [
    `flowspace:${on}_${portName(port)}`,
    { switch: SWITCHES[on], priority: 100, match: `in_port=${port}`, permission: ['write'] },
  ]);
  const value = {
    description: "A research group's learning switch",
    controller: GUEST,
    ...Object.fromEntries(flowspace),
  };
  return {
    plan: { ...plan, stations: [...plan.stations, ...stations], streams: [...(plan.streams ?? []), ...streams] },
    jobs: [
      ...jobs,
      {
        description: 'Lend a slice to a research group',
        edits: [{ method: 'add', params: { path: 'slice:campus', value } }],
      },
    ],
  };
}

/** A new connection to the demo's guest, if `target` is its address. */
export function dialDemoGuest(target: string, clock: Clock): Channel | undefined {
  if (target !== GUEST) return undefined;
  const [near, far] = MemoryChannel.pair(target, new Scheduler(clock));
  runLearningGuest(far);
  return near;
}
