/** `weft lab`, as its user runs it. */
import { type SpawnSyncReturns, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { LabFolder } from '../../src/server/lab/folder.ts';
import { planFileOf } from '../../src/server/lab/plan-file.ts';
import { ring } from '../../src/simulator/shapes.ts';
import { eventually } from '../support/eventually.ts';
import { end } from '../support/lab.ts';
import { linksUp, needRoot, startLab, switchesUp } from '../support/stage.ts';
import { WEFT_COMMAND, Weft } from '../support/weft.ts';

const NOBODY = 65_534;
const ALONE = ['--controller', 'none'];

class Terminal {
  readonly home = mkdtempSync(join(tmpdir(), 'weft-cli-'));
  readonly folder = new LabFolder(join(this.home, 'a lab'));
  private command = WEFT_COMMAND;
  private user?: { uid: number; gid: number };

  constructor() {
    onTestFinished(() => {
      this.weft('stop');
      rmSync(this.home, { recursive: true });
    });
  }

  /** The checkout may be closed to others, so that user gets a copy of the command. */
  becomeNobody(): void {
    if (process.getuid?.() !== 0) return;
    cpSync(dirname(WEFT_COMMAND.at(-1) ?? ''), join(this.home, 'server'), { recursive: true });
    writeFileSync(join(this.home, 'package.json'), '{"type":"module"}');
    chownSync(this.home, NOBODY, NOBODY);
    this.command = [join(this.home, 'server/weft.js')];
    this.user = { uid: NOBODY, gid: NOBODY };
  }

  line(action: string, args: string[]): string[] {
    return [...this.command, 'lab', action, '--dir', this.folder.path, ...args];
  }

  weft(action: string, ...args: string[]): SpawnSyncReturns<string> {
    return spawnSync(process.execPath, this.line(action, args), { encoding: 'utf8', cwd: this.home, ...this.user });
  }

  ok(action: string, ...args: string[]): string {
    const { status, stdout, stderr } = this.weft(action, ...args);
    expect(status, stderr).toBe(0);
    return stdout;
  }

  vsctl = async (line: string): Promise<string> => (await this.folder.vsctl(...line.split(' '))).trim();
  ofctl = (...args: string[]): Promise<string> => this.folder.run('ovs-ofctl', ['-O', 'OpenFlow15', ...args]);
  pidOf = (daemon: string): number => Number(readFileSync(this.folder.file(`${daemon}.pid`), 'utf8'));

  expectNothingLeft(): void {
    expect(spawnSync('ps', ['-eww', '-o', 'args'], { encoding: 'utf8' }).stdout).not.toContain(this.folder.path);
    expect(spawnSync('ip', ['netns'], { encoding: 'utf8' }).stdout).not.toContain(this.folder.id);
    const left = readdirSync(this.folder.path, { withFileTypes: true });
    expect(left.filter((each) => each.isSocket() || each.name.endsWith('.pid'))).toEqual([]);
  }
}

async function runningWeft(): Promise<Weft> {
  const weft = await Weft.start();
  onTestFinished(() => weft.stop());
  return weft;
}

test('starts, reports and stops with the exit codes of ovs-ctl, and keeps its system ID', async () => {
  const lab = new Terminal();
  expect(lab.weft('status')).toMatchObject({ status: 1, stdout: expect.stringContaining('is not running') });
  lab.ok('stop');
  expect(lab.weft('start', '--external-id=plain').status).toBe(1);
  lab.ok('start', '--system-id=random', '--system-type=a "b"', '--external-id=rack=a=1, b');
  const id = await lab.vsctl('get Open_vSwitch . external_ids:system-id');
  expect(id).toMatch(/[\da-f-]{36}/);
  expect(await lab.vsctl('get Open_vSwitch . system_type external_ids:rack')).toBe('"a \\"b\\""\n"a=1, b"');
  const pid = lab.pidOf('ovs-vswitchd');
  expect(lab.ok('start')).toContain('ovs-vswitchd is already running');
  expect(lab.ok('status')).toContain(`ovs-vswitchd is running with pid ${pid}`);
  expect(lab.ok('version')).toMatch(/^ovsdb-server \(Open vSwitch\).*\novs-vswitchd/s);
  expect(lab.weft('exec', 'ovs-vsctl', 'br-exists', 'none').status).toBe(2);
  lab.ok('stop');
  lab.expectNothingLeft();
  lab.ok('restart', '--system-id=random');
  expect(await lab.vsctl('get Open_vSwitch . external_ids:system-id')).toBe(id);
  lab.ok('restart', '--system-id=mine');
  lab.ok('restart');
  expect(await lab.vsctl('get Open_vSwitch . external_ids:system-id')).toBe('mine');
});

test('keeps rules over a restart, and deletes transient ports and bridges when asked', async () => {
  const lab = new Terminal();
  lab.ok('start');
  await lab.vsctl('add-br a -- set bridge a datapath_type=dummy');
  await lab.vsctl('add-br old -- set bridge old datapath_type=dummy protocols=OpenFlow10');
  await lab.vsctl('add-port a kept -- set interface kept type=dummy');
  await lab.vsctl('add-port a brief other_config:transient=true -- set interface brief type=dummy');
  await lab.ofctl('del-flows', 'a');
  await lab.ofctl(
    'add-tlv-map',
    'a',
    '{class=0xffff,type=0,len=4}->tun_metadata0,{class=0,type=0x80,len=8}->tun_metadata3',
  );
  await lab.ofctl('add-meter', 'a', 'meter=1,kbps,burst,band=type=drop,rate=5,burst_size=3');
  await lab.ofctl('add-meter', 'a', 'meter=2,pktps,band=type=drop,rate=9');
  await lab.ofctl('add-group', 'a', 'group_id=9,type=all,bucket=output:1');
  await lab.ofctl('add-group', 'a', 'group_id=1,type=select,selection_method=hash,bucket=group:9');
  await lab.ofctl('add-flow', 'a', 'table=3,cookie=0xfffffffffffffffe,tun_metadata0=5,actions=meter:1,group:1');
  await lab.ofctl('add-flow', 'a', 'ip,nw_proto=2,send_flow_rem,actions=kept');
  await lab.folder.run('ovs-ofctl', ['add-flow', 'old', 'table=1,arp,actions=drop']);
  for (const flow of [
    'actions=strip_vlan,output:1',
    'priority=1,vlan_tci=0/0x1fff,actions=dec_ttl,output:1',
    'priority=2,in_port=1,actions=mod_vlan_vid:3,group:9',
    'table=4,cookie=7,idle_timeout=900,send_flow_rem,reg0=1,actions=dec_ttl,mod_nw_src:192.0.2.1,output:1',
  ])
    await lab.folder.run('ovs-ofctl', ['add-flow', 'a', flow]);
  await lab.ofctl('add-flow', 'a', 'priority=3,reset_counts,actions=push_vlan:0x88a8,goto_table:3');
  const held = async (): Promise<string[]> => {
    const dumps = ['flows', 'groups', 'meters', 'tlv-map'].map((what) => lab.ofctl('--no-stats', `dump-${what}`, 'a'));
    const old = lab.folder.run('ovs-ofctl', ['--no-stats', 'dump-flows', 'old']);
    const asSent = lab.folder.run('ovs-appctl', ['bridge/dump-flows', 'a']);
    const all = (await Promise.all([...dumps, old, asSent])).join('');
    return all
      .replace(/duration=\w+/g, '')
      .split('\n')
      .sort();
  };
  const [before, pid] = [await held(), lab.pidOf('ovs-vswitchd')];
  lab.ok('restart', '--delete-transient-ports');
  expect(lab.pidOf('ovs-vswitchd')).not.toBe(pid);
  expect(await held()).toEqual(before);
  expect(await lab.vsctl('list-ports a')).toBe('kept');
  expect(await lab.vsctl('get Open_vSwitch . other_config')).toBe('{}');
  lab.ok('restart', '--delete-bridges');
  expect(await lab.vsctl('list-br')).toBe('');
});

test('converts an older database, after a backup', async () => {
  const lab = new Terminal();
  const schema = JSON.parse(readFileSync('/usr/share/openvswitch/vswitch.ovsschema', 'utf8'));
  writeFileSync(join(lab.home, 'old.ovsschema'), JSON.stringify({ ...schema, version: '7.0.0', cksum: '1 1' }));
  lab.ok('start', '--db-schema', 'old.ovsschema', '--external-id=kept=yes');
  lab.ok('restart');
  expect(readdirSync(lab.folder.path)).toContain('conf.db.backup7.0.0-1');
  expect(await lab.vsctl('get Open_vSwitch . db_version external_ids:kept')).toBe(`"${schema.version}"\nyes`);
});

test('as root, hosts ping across bridges that are attached to Weft, and stop cleans up after kill -9', async () => {
  needRoot();
  const [lab, weft] = [new Terminal(), await runningWeft()];
  const options = ['--topology', 'ring:3', '--controller', weft.openflow];
  expect(lab.ok('start', ...options)).toContain('--host h1 ping 10.0.0.2');
  lab.ok('start', ...options);
  expect(lab.weft('start', '--topology', 'ring:4', ...ALONE).stderr).toContain('Stop it first');
  await switchesUp(weft, 3);
  await linksUp(weft, 3);
  for (const [bridge, port] of [
    ['s1', 2],
    ['s2', 3],
  ] as const) {
    await lab.ofctl('add-flow', bridge, `in_port=1,actions=${port}`);
    await lab.ofctl('add-flow', bridge, `in_port=${port},actions=1`);
  }
  lab.ok('restart');
  lab.ok('exec', '--host', 'h1', 'ping', '-c1', '-w5', '10.0.0.2');
  await switchesUp(weft, 3);

  const resident = spawn('ip', ['netns', 'exec', `${lab.folder.id}-h1`, 'sleep', '60']);
  const ended = once(resident, 'exit');
  process.kill(lab.pidOf('ovs-vswitchd'), 'SIGKILL');
  expect(lab.weft('status')).toMatchObject({ status: 1, stdout: expect.stringContaining('is stale') });
  lab.ok('stop');
  await ended;
  lab.expectNothingLeft();
  lab.ok('start');
  expect(await lab.vsctl('list-br')).toBe('');
});

test('another user gets dummy ports, and hears that no controller listens', async () => {
  const [lab, weft] = [new Terminal(), await runningWeft()];
  lab.becomeNobody();
  await weft.kill();
  const started = lab.weft('start', '--topology', 'leaf-spine:2,2', '--controller', weft.openflow);
  expect(started).toMatchObject({ status: 0, stderr: expect.stringContaining('Nothing listens at') });
  expect(started.stdout).toContain('dummy ports');
  await weft.restart();
  await linksUp(weft, 4);
  lab.ok('stop');
  lab.expectNothingLeft();
});

test('a start that fails or is killed halfway leaves nothing', async () => {
  needRoot();
  const lab = new Terminal();
  const plan = planFileOf(ring(2));
  const file = join(lab.home, 'plan.json');
  writeFileSync(
    file,
    JSON.stringify({ ...plan, hosts: plan.hosts.map((host) => ({ ...host, gateway: '192.0.2.1' })) }),
  );
  expect(lab.weft('start', '--topology', file, ...ALONE)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/gateway|unreachable/),
  });
  lab.expectNothingLeft();

  const starting = spawn(process.execPath, lab.line('start', ['--topology', 'ring:30', ...ALONE]));
  await eventually(() => readdirSync('/var/run/netns').includes(`${lab.folder.id}-h2`));
  await end(starting);
  lab.ok('stop');
  lab.expectNothingLeft();
});

test('leaves alone another Open vSwitch, whose process a pidfile names or whose folder it is given', async () => {
  const [lab, other] = [new Terminal(), await startLab()];
  const foreignPid = readFileSync(join(other.folder, 'ovs-vswitchd.pid'));
  mkdirSync(lab.folder.path);
  writeFileSync(lab.folder.file('ovs-vswitchd.pid'), foreignPid);
  for (const action of ['start', 'stop']) expect(lab.weft(action).stderr).toContain("is not a lab's folder");
  lab.folder.remove('ovs-vswitchd.pid');
  lab.ok('start');
  writeFileSync(lab.folder.file('ovs-vswitchd.pid'), foreignPid);
  lab.ok('stop');
  lab.expectNothingLeft();
  expect(await other.appctl('version')).toContain('ovs-vswitchd');
  expect(lab.weft('start', '--dir', join(lab.home, 'x'.repeat(80))).stderr).toContain('at most 82 bytes');
});
