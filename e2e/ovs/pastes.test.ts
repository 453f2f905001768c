/** The reader of pastes, against what bash installs on Open vSwitch and what Open vSwitch prints and logs. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { rulesLeft } from '../../src/openflow/rule-file.ts';
import { diffFlows, formatEntry, formatFlow, readRules } from '../../src/openflow/text/index.ts';
import { Lab } from '../support/lab.ts';

let lab: Lab;
beforeAll(async () => {
  lab = await Lab.start();
  await lab.addBridge('br-0', { dpid: 1, ports: 3 });
  await lab.addBridge('br-1', { dpid: 2, ports: 3 });
});
afterAll(() => lab?.stop());

const bash = (script: string): Promise<string> => lab.run('bash', ['-e', '-c', `cd '${lab.folder}'\n${script}`]);
const clear = (): Promise<string> =>
  bash('for b in br-0 br-1; do for c in flows groups meters; do ovs-ofctl -O OpenFlow13 del-$c $b; done; done');

function rulesOf(text: string, bridge?: string) {
  const { entries, errors } = rulesLeft(readRules(text, {}, { switch: bridge }));
  expect(errors, text).toEqual([]);
  const flows = entries.flatMap((entry) => (entry.kind === 'flow' && entry.command === 'add' ? [entry.rule] : []));
  return { flows, others: entries.flatMap((entry) => (entry.kind === 'flow' ? [] : formatEntry(entry))).sort() };
}

async function expectHeld(text: string, bridge: string): Promise<void> {
  const held = rulesOf(await bash(`for c in flows groups meters; do ovs-ofctl -O OpenFlow13 dump-$c ${bridge}; done`));
  const read = rulesOf(text, bridge);
  const { added, removed, changed } = diffFlows(held.flows, read.flows);
  const differing = [...added, ...removed, ...changed.flatMap(Object.values)].map((flow) => formatFlow(flow));
  expect(differing, text).toEqual([]);
  const withoutIds = (rule: string): string => rule.replace(/bucket_id:\d+,/g, '');
  expect(read.others.map(withoutIds), text).toEqual(held.others);
}

const one = fc.constantFrom;
const matches = one('', 'ip', 'tcp', 'tcp,tp_dst=$PORT', 'in_port=1', 'ip,in_port=1', 'arp');
const places = one('', 'table=0,', 'table=1,', 'priority=5,', 'table=1,priority=5,');
const actions = one('drop', 'output:2', 'resubmit(,2)', 'load:1->NXM_NX_REG0[],output:3', 'clone(1), 2');
const quotings = one<(text: string) => string>(
  (text) => `"${text}"`,
  (text) => `"${text.replace(',', ', \\\n    ')}"`,
  (text) => `'${text.replace('$PORT', "'$PORT'")}'`,
  (text) => text.replace(/[ ()>[\]]/g, '\\$&'),
  (text) => `\\\n  "${text.replace(',', ',\n')}"`,
);
const tools = one(
  'ovs-ofctl',
  '$OFCTL',
  'env LC_ALL=C ovs-ofctl -OOpenFlow11',
  'ovs-ofctl --protocols OpenFlow14,OpenFlow13',
);
const commands = fc
  .tuple(tools, one('br-0', '"$OTHER"'), quotings, places, matches, actions, one('', 'cookie=0x7,'), fc.nat(11))
  .map(([tool, bridge, quote, place, match, action, cookie, form]) => {
    const rule = `${cookie}${place}${match},actions=${action}`;
    const filter = `${place.replace('priority=5,', '')}${match}`;
    return (
      [
        `${tool} del-flows ${bridge} ${quote(`${cookie.replace(',', '/-1,')}${filter},`)}`,
        `${tool} --strict del-flows ${bridge} ${quote(`${place}${match},`)} && echo gone`,
        `${tool} mod-flows ${bridge} ${quote(`${filter},actions=${action}`)}`,
        `${tool} mod-flows --strict ${bridge} ${quote(rule)}`,
        `${tool} add-flows ${bridge} - <<-END\n\t${rule} # one\n\n\tdelete arp\n\tEND`,
        `echo "${rule}" | ${tool} add-flows ${bridge} -`,
        `printf '%s\\n' "${rule}" > rules; echo actions=3 >> rules; $OFCTL replace-flows ${bridge} rules`,
        `PORT=4$PORT; PORT=22`,
      ][form] ?? `${tool} add-flow ${bridge} ${quote(rule)}  # it's "one"`
    );
  });

test('a script is read as the flows that bash installs', { timeout: 120_000 }, async () => {
  const property = fc.asyncProperty(fc.array(commands, { minLength: 6, maxLength: 12 }), async (lines) => {
    const last = ['br-0', 'br-1'].map((bridge) => `ovs-ofctl add-flow ${bridge} priority=1,actions=drop`);
    const script = ['export PORT=80 OTHER=br-1', "OFCTL='ovs-ofctl -O OpenFlow13'", ...lines, ...last].join('\n');
    await clear();
    await bash(script);
    await expectHeld(script, 'br-0');
    await expectHeld(script, 'br-1');
  });
  await fc.assert(property, {
    seed: Number(process.env.WEFT_SEED ?? 3),
    numRuns: Number(process.env.WEFT_ROUNDS ?? 15),
    endOnFailure: true,
  });
});

test("a script's groups and meters, and the switch's log of them, give what the switch holds", async () => {
  const script = `O="ovs-ofctl -O OpenFlow15"
    $O add-meter br-0 meter=1,kbps,band=type=drop,rate=5
    $O add-meter br-0 meter=2,pktps,band=type=drop,rate=5
    $O mod-meter br-0 meter=1,kbps,band=type=drop,rate=9
    $O add-group br-0 group_id=1,type=all,bucket=1,bucket=2
    $O --may-create mod-group br-0 group_id=2,type=indirect,bucket=3
    $O insert-buckets br-0 group_id=1,command_bucket_id=last,bucket=bucket_id=7,actions=3
    $O remove-buckets br-0 group_id=1,command_bucket_id=first
    $O add-flow br-0 cookie=0xab,table=4,idle_timeout=600,hard_timeout=900,importance=0,ip,actions=meter:1,group:1
    $O --bundle add-flow br-0 tcp,actions=group:2
    $O add-flow br-0 udp,actions=meter:2,1
    $O add-flow br-0 arp,actions=1
    $O mod-flows br-0 cookie=0/-1,arp,actions=2
    ovs-ofctl add-flow br-0 table=2,icmp,actions=1
    ovs-ofctl del-flows br-0 icmp
    $O del-groups br-0 group_id=2
    $O del-meters br-0 meter=2`;
  await clear();
  const logFile = join(lab.folder, 'ovs-vswitchd.log');
  await lab.appctl('vlog/set', 'vconn:file:dbg');
  await lab.appctl('vlog/disable-rate-limit', 'vconn');
  await bash(`${script}\n! $O add-flow br-0 sctp,actions=group:9`);
  await lab.appctl('vlog/set', 'vconn:file:info');
  await expectHeld(script, 'br-0');
  // The log is written by a thread of its own.
  await lab.appctl('vlog/reopen');
  await expectHeld(readFileSync(logFile, 'utf8'), 'br-0');
});

test('a session with hidden flows and other output gives the flows of each bridge', async () => {
  await clear();
  await lab.vsctl(
    'set-controller',
    'br-0',
    'tcp:127.0.0.1:1',
    '--',
    'set',
    'bridge',
    'br-0',
    'other-config:disable-in-band=false',
    '--',
    'set',
    'controller',
    'br-0',
    'connection-mode=in-band',
  );
  await bash(
    'ovs-ofctl add-flow br-0 table=3,ip,actions=2; ovs-ofctl add-flow br-0 actions=1; ovs-ofctl add-flow br-1 arp,actions=3',
  );
  const typed = [
    'ovs-vsctl show',
    'ovs-ofctl show br-0',
    'ovs-appctl bridge/dump-flows br-0',
    'ovs-ofctl dump-ports br-1',
    'ovs-appctl ofproto/trace br-1 in_port=1,arp',
    'ovs-ofctl --color=always dump-flows br-1',
  ];
  const session = await bash(typed.map((command) => `echo 'me@pc:~$ ${command}'; ${command}`).join('\n'));
  expect(session).toMatch(/priority=18000\d/);
  for (const text of [session, session.replace(/^me@.* (?:show|dump-ports|ofproto).*\n/gm, '')]) {
    await expectHeld(text, 'br-0');
    await expectHeld(text, 'br-1');
  }
});
