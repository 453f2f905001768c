/** A process that serves the console for a large simulated network with live traffic. `map.ts` starts and steers it. */

import { buildEthernet } from '../../src/packet/index.ts';
import { systemClock as clock } from '../../src/runtime/clock.ts';
import { silentLog as log } from '../../src/runtime/log.ts';
import { HttpServer } from '../../src/server/http.ts';
import { Metrics } from '../../src/server/metrics.ts';
import { NodeSockets } from '../../src/server/node-sockets.ts';
import { startService } from '../../src/server/service.ts';
import { sqliteStorage } from '../../src/server/store/storage.ts';
import type { End } from '../../src/simulator/index.ts';
import { seededRandom } from '../../src/simulator/random.ts';
import { eventually } from '../support/eventually.ts';
import { LargeNetwork, localFabricOf, localTenantsOf, STATIONS_PER_TENANT, upTo } from './large-network.ts';

/** It answers each with the time at which it did it. */
export interface Order {
  act: 'cut' | 'restore';
  end: End;
}

const TENANTS_PER_POD = 25;
const NEWCOMERS_AT_ONCE = 100;
const PAYLOAD = new Uint8Array(1400);
const TURNS_A_SECOND = 10;

const pods = Number(process.argv[2]);
const tenants = pods * TENANTS_PER_POD;
const metrics = new Metrics();
const web = new HttpServer(metrics, log);
const http = await web.listen({ host: '127.0.0.1', port: 0 });
const adminPassword = process.env.WEFT_ADMIN_PASSWORD;
const settings = { http, connect: [], discovery: true, readOnly: false, allowedHosts: [], adminPassword };
const service = await startService(
  { settings, http, metrics, log },
  { storage: sqliteStorage(undefined, log), clock, sockets: new NodeSockets(log) },
);
await service.begin();
web.open(service.app);
process.on('disconnect', () => process.exit());

const large = await LargeNetwork.start(localFabricOf(pods, tenants, pods), service.controller);
await large.land(...localTenantsOf(large.plan));

const stationOf = (owner: number, member: number) => large.net.station(`h${owner * STATIONS_PER_TENANT + member}`);
function send(owner: number, member: number, count: number): void {
  const [host, first] = [stationOf(owner, member), stationOf(owner, 0)];
  if (host === first) host.announce();
  else host.send(buildEthernet({ source: host.mac, destination: first.mac }, 0x88b5, PAYLOAD), count);
}

const { byId: stations } = service.controller.network.stations;
for (const member of upTo(STATIONS_PER_TENANT)) {
  for (const owner of upTo(tenants)) {
    send(owner, member, 1);
    if ((owner + 1) % NEWCOMERS_AT_ONCE === 0 || owner === tenants - 1)
      await eventually(() => stations.size > member * tenants + owner, 60_000);
  }
  await large.quiet();
}

// Each tenant sends one burst a second, of up to 300 Mbit. The rest of its stations speak now and then, so as not to age out.
const random = seededRandom(1);
let turn = 0;
clock.every(1000 / TURNS_A_SECOND, () => {
  for (let owner = turn++ % TURNS_A_SECOND; owner < tenants; owner += TURNS_A_SECOND) {
    send(owner, 1, Math.ceil(27_000 * random() ** 4));
    const second = Math.floor(turn / TURNS_A_SECOND) + owner;
    if (second % 20 === 0) send(owner, (second / 20) % STATIONS_PER_TENANT, 1);
  }
});

process.on('message', ({ act, end }: Order) => {
  process.send?.(Date.now());
  large.net[act](end);
});
process.send?.(`http://127.0.0.1:${http.port}`);
