// `npm test`: runs every tier that this machine and this user can, and names the rest.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { findChromium, isRoot, LAB_PACKAGES, missingOf } from './system.mjs';

const missing = missingOf(LAB_PACKAGES);

/** Scripts of package.json. Those of a stage run side by side; each tier of tests fills the cores by itself. */
const STAGES = [
  [{ script: 'check' }, { script: 'build' }, { script: 'build:demo' }],
  [{ script: 'test:unit' }],
  [{ script: 'test:ovs', lacks: missing.join(', ') }],
  [{ script: 'test:browser', lacks: findChromium() ? '' : 'chromium' }],
];

const leftOut = [
  ...STAGES.flat().map(({ script, lacks }) => lacks && `${script}, which needs the packages ${lacks}`),
  missing.includes('openvswitch-switch') && 'the browser tests on Open vSwitch, which need openvswitch-switch',
  !isRoot && 'the tests that make network namespaces, mount a disk or change user, which need root',
  !process.env.WEFT_CORPUS && 'the tests on outside data, which need WEFT_CORPUS',
].filter(Boolean);

const outcomes = [];

async function run({ script }) {
  const start = Date.now();
  const [code] = await once(spawn('npm', ['run', script], { stdio: 'inherit' }), 'exit');
  outcomes.push(`${code === 0 ? 'Passed' : 'FAILED'}: ${script}, in ${Math.round((Date.now() - start) / 1000)} s`);
  if (code !== 0) process.exitCode = 1;
}

for (const stage of STAGES) {
  await Promise.all(stage.filter(({ lacks }) => !lacks).map(run));
  if (process.exitCode) break;
}
console.log(['', ...outcomes, ...leftOut.map((what) => `Left out: ${what}`)].join('\n'));
