/** `npm run bench [-- NAME…]`. See docs/performance.md. */
import { cpus, loadavg } from 'node:os';
import { benchAdds } from './adds.ts';
import { benchFirstLoad } from './first-load.ts';
import { benchFlows } from './flows.ts';
import { benchForesight } from './foresight.ts';
import { benchHosts } from './hosts.ts';
import { benchIdle } from './idle.ts';
import { benchLint } from './lint.ts';
import { benchMap } from './map.ts';
import { benchOvn } from './ovn.ts';
import { benchPair } from './pair.ts';
import { printFigures, type Report } from './report.ts';
import { benchScale } from './scale.ts';
import { benchSflow } from './sflow.ts';
import { benchSlices } from './slices.ts';
import { benchStallsOnFabric, benchStallsOnOneSwitch } from './stalls.ts';
import { benchTenants } from './tenants.ts';
import { benchWalls } from './walls.ts';

const SUITES: Record<string, (report: Report) => Promise<void>> = {
  flows: benchFlows,
  adds: benchAdds,
  'stalls-switch': benchStallsOnOneSwitch,
  'stalls-fabric': benchStallsOnFabric,
  idle: benchIdle,
  tenants: benchTenants,
  scale: benchScale,
  foresight: benchForesight,
  lint: benchLint,
  hosts: benchHosts,
  ovn: benchOvn,
  sflow: benchSflow,
  slices: benchSlices,
  pair: benchPair,
  walls: benchWalls,
  map: benchMap,
  'first-load': benchFirstLoad,
};

const asked = process.argv.slice(2);
const unknown = asked.filter((name) => !(name in SUITES));
if (unknown.length > 0) {
  console.error(`Unknown benchmark ${unknown.join(', ')}; there are: ${Object.keys(SUITES).join(', ')}`);
  process.exit(1);
}

console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}, load ${loadavg()[0]?.toFixed(1)}`);
for (const [name, run] of Object.entries(SUITES)) {
  if (asked.length === 0 || asked.includes(name)) await printFigures(name, run);
}
