import {
  choose,
  expect,
  expectAccessible,
  fillIn,
  goTo,
  manageUsers,
  rowsOf,
  signIn,
  stage,
  submitTray,
} from './fixtures.ts';
import { addTo, answer, card, edit, read, test, tile } from './host-pages.ts';
import { button, openTab } from './rule-pages.ts';

test('the daily tasks on ports land as ovs-vsctl reads them', async ({ page, lab, weft }) => {
  await lab.vsctl('set', 'interface', 's1p2', 'bfd:theirs=kept');
  await signIn(page, weft, '/hosts/h1');
  await edit(page, 'Add bridge', { Name: 's2' });
  await addTo(page, 's2', 'Port', { Name: '<b>x,y%', Tag: '10' });
  await addTo(page, 's2', 'Bond', {
    Name: 'bond0',
    Interfaces: ['e1', 'e2'],
    'Bond mode': ['balance-tcp'],
    LACP: ['active'],
  });
  await addTo(page, 's1', 'Patch cable', { 'To bridge': ['s2'], 'Port here': 'to2', 'Port there': 'to1' });
  for (const type of ['vxlan', 'gre', 'geneve'])
    await addTo(page, 's2', 'Tunnel', {
      Name: `${type}7`,
      Type: [type],
      'Remote address': '127.0.0.2',
      'Key (VNI)': '7',
    });
  await addTo(page, 's1', 'Mirror', { Name: 'm1', 'Arriving on': ['s1p1', 'to2'], 'Output port': ['s1p4'] });

  await tile(page, 's1p1').click();
  const form = await fillIn(page, 'Edit VLANs of s1p1', { Tag: '4096' });
  await expect(form).toContainText('Expected an integer from 0 to 4095');
  await expectAccessible(page);
  await answer(page, { 'VLAN mode': ['native-untagged'], Tag: '5', Trunks: '10, 20-22' });
  await stage(page);
  await edit(page, 'Add QoS to s1p1', { 'Maximum rate (bit/s)': '9000000' });
  await edit(page, 'Add a queue to s1p1', { Number: '1', 'Minimum rate (bit/s)': '2000000' });
  await tile(page, 's1p2').click();
  await edit(page, 'Edit Ingress policing of s1p2', { 'Rate (kbit/s)': '1000' });
  await edit(page, 'Edit BFD of s1p2', { Enabled: true });
  await edit(page, 'Edit CFM of s1p2', { 'Endpoint ID (MPID)': '12' });
  await submitTray(page);

  expect(await lab.vsctl('list-ports', 's2')).toBe('<b>x,y%\nbond0\ngeneve7\ngre7\nto1\nvxlan7\n');
  expect(await read(lab, 'port <b>x,y%', 'tag')).toEqual(['10']);
  expect(await read(lab, 'port s1p1', 'vlan_mode,tag,trunks')).toEqual(['native-untagged', '5', '10 20 21 22']);
  expect(await read(lab, 'port bond0', 'bond_mode,lacp')).toEqual(['balance-tcp', 'active']);
  expect(await lab.vsctl('iface-to-br', 'e1', '--', 'iface-to-br', 'e2')).toBe('s2\ns2\n');
  expect(await read(lab, 'interface to1', 'type,options')).toEqual(['patch', 'peer=to2']);
  expect(await read(lab, 'interface to2', 'type,options')).toEqual(['patch', 'peer=to1']);
  for (const type of ['vxlan', 'gre', 'geneve'])
    expect(await read(lab, `interface ${type}7`, 'type,options')).toEqual([type, 'key=7 remote_ip=127.0.0.2']);
  const [sources = '', output] = await read(lab, 'mirror m1', 'select_src_port,output_port');
  expect(await read(lab, `port ${output}`, 'name')).toEqual(['s1p4']);
  expect((await read(lab, `port ${sources}`, 'name')).sort()).toEqual(['', 's1p1', 'to2']);
  const [qos] = await read(lab, 'port s1p1', 'qos');
  expect(await read(lab, `qos ${qos}`, 'type,other_config,queues')).toEqual([
    'linux-htb',
    'max-rate=9000000',
    expect.stringMatching(/^1=/),
  ]);
  expect(await read(lab, 'queue', 'other_config')).toEqual(['min-rate=2000000']);
  expect(await read(lab, 'interface s1p2', 'ingress_policing_rate,bfd,cfm_mpid')).toEqual([
    '1000',
    'enable=true theirs=kept',
    '12',
  ]);
  await expect(page.locator('[data-cable="to1 to2"]')).toHaveAttribute('data-staged', 'false');
  await expect(tile(page, 's1p2')).toContainText('BFD down');
  await expectAccessible(page);

  await tile(page, '<b>x,y%').click();
  await edit(page, 'Edit VLANs of <b>x,y%', { 'VLAN mode': ['trunk'] });
  await tile(page, 'to1').click();
  await button(page, 'Delete patch ports to1 and to2').click();
  await tile(page, 's1p1').click();
  await button(page, 'Delete QoS of s1p1').click();
  await tile(page, 'bond0').click();
  await expect(page.getByRole('heading', { name: 'Port bond0' })).toBeVisible();
  await edit(page, 'Add an interface', { Name: 'e3' });
  await button(page, 'Delete interface e1').click();
  await submitTray(page);
  expect(await lab.vsctl('list-ifaces', 's2')).toContain('%\ne2\ne3\n');
  expect(await read(lab, 'port <b>x,y%', 'vlan_mode,tag')).toEqual(['trunk', '']);
  expect(await lab.vsctl('find', 'interface', 'type=patch')).toBe('');
  for (const table of ['qos', 'queue']) expect(await lab.vsctl('list', table)).toBe('');
});

test("a bridge's settings, and any table's rows, land as ovs-vsctl reads them", async ({
  page,
  collector,
  lab,
  weft,
}) => {
  await lab.addBridge('s2', { dpid: 2 });
  await lab.vsctl('set', 'bridge', 's2', 'external_ids:old=1', 'external_ids:theirs=kept');
  await signIn(page, weft, '/hosts/h1?select=bridge:s1');
  await edit(page, 'Edit OpenFlow of s1', { Protocols: ['OpenFlow13'], 'Fail mode': ['standalone'] });
  await edit(page, 'Add a controller to s1', { Target: weft.openflow, 'Inactivity probe (ms)': '9000' });
  await edit(page, 'Add a flow table to s1', { Number: '3', Name: 'acl', 'Flow limit': '100' });
  await edit(page, 'Edit Spanning tree of s1', { STP: true, 'STP priority': '100' });
  for (const kind of ['sFlow', 'NetFlow', 'IPFIX']) await edit(page, `Add ${kind} to s1`, { Collectors: [collector] });
  await button(page, 'Bridge s2').click();
  await edit(page, 'Edit Spanning tree of s2', { RSTP: true, 'RSTP priority': '4096' });

  await openTab(page, 'Tables');
  await rowsOf(page, 'Bridge').last().click();
  await edit(page, 'Edit flood_vlans', { flood_vlans: '8-9' });
  await button(page, 'Edit external_ids').click();
  await button(page, 'Remove key 1').click();
  await button(page, 'Add a key').click();
  await answer(page, { 'Key 2': 'a,b', 'Value 2': '<i>' });
  await expectAccessible(page);
  await stage(page);
  await page.getByLabel('Table', { exact: true }).selectOption('Flow_Sample_Collector_Set');
  await expect(page.getByText('Flow_Sample_Collector_Set has no rows')).toBeVisible();
  await edit(page, 'Add row', { bridge: ['s2'], id: '4' });
  await page.getByLabel('Table', { exact: true }).selectOption('AutoAttach');
  await expect(page.getByText('AutoAttach has no rows')).toBeVisible();
  await edit(page, 'Add row', { 'Held by': ['s2, auto_attach'], system_name: 'edge' });
  // Neither another page nor another job on the same host upsets what is staged.
  await goTo(page, 'Tenants');
  await expect(page.getByRole('heading', { name: 'Tenants', level: 1 })).toBeVisible();
  await weft.job('set', { path: 'ovs:h1,bridge:s2,external_ids,theirs', value: 'changed' });
  await page.goBack();
  await submitTray(page);

  expect(await read(lab, 'bridge s1', 'protocols,fail_mode,stp_enable')).toEqual(['OpenFlow13', 'standalone', 'true']);
  expect(await read(lab, 'bridge s1', 'other_config')).toEqual([
    'datapath-id=0000000000000001 disable-in-band=true stp-priority=100',
  ]);
  expect(await read(lab, 'controller s1', 'target,inactivity_probe')).toEqual([weft.openflow, '9000']);
  expect(await read(lab, 'flow_table', 'name,flow_limit')).toEqual(['acl', '100']);
  for (const table of ['sflow', 'netflow', 'ipfix'])
    expect(await read(lab, `${table} s1`, 'targets')).toEqual([collector]);
  expect(await read(lab, 'bridge s2', 'rstp_enable,flood_vlans,external_ids')).toEqual([
    'true',
    '8 9',
    'a,b=<i> theirs=changed',
  ]);
  expect(await read(lab, 'flow_sample_collector_set', 'id')).toEqual(['4']);
  expect(await read(lab, 'autoattach s2', 'system_name')).toEqual(['edge']);

  await rowsOf(page, 'AutoAttach').click();
  await expectAccessible(page);
  await button(page, /^Delete AutoAttach/).click();
  await openTab(page, 'Bridges');
  await button(page, 'Bridge s1').click();
  await edit(page, 'Edit Flow table 3 of s1', { Name: 'filter', 'Flow limit': '' });
  await submitTray(page);
  expect(await lab.vsctl('list', 'autoattach')).toBe('');
  expect(await read(lab, 'flow_table', 'name,flow_limit')).toEqual(['filter', '']);
});

test('a host is added, and its bridges are attached with their flows', async ({ page, lab, weft }) => {
  await weft.job('delete', { path: 'ovs:h1' });
  await lab.addBridge('s2', { dpid: 2 });
  for (const bridge of ['s1', 's2']) await lab.ofctl('-O', 'OpenFlow13', 'add-flow', bridge, 'priority=7,actions=drop');
  await signIn(page, weft, '/hosts');
  await expect(page.getByText('weft lab start')).toBeVisible();
  const form = await fillIn(page, 'Add host', { Name: 'edge' });
  await choose(form, 'Connection', 'Dial over TLS');
  await button(form, 'Stage').click();
  await expect(form.getByText('TLS needs this')).toHaveCount(3);
  await answer(page, { Connection: ['Dial a Unix socket'], 'Socket path': `${lab.folder}/db.sock` });
  await stage(page);
  await submitTray(page);
  await expect(rowsOf(page, 'Open vSwitch hosts')).toContainText(/connected.*s1, s2/);
  await expectAccessible(page);

  await page.getByRole('link', { name: 'edge' }).click();
  await button(card(page, 's1'), 'Attach to Weft').click();
  await expect(page.getByRole('dialog')).toContainText("erases a bridge's flows");
  await expect(page.getByRole('radio').first()).toBeChecked();
  await stage(page);
  await button(card(page, 's2'), 'Attach to Weft').click();
  await page.getByRole('radio', { name: 'keep the flows' }).check();
  await stage(page);
  await submitTray(page);
  await expect(page.getByRole('link', { name: 'Switch page' })).toHaveCount(2);
  expect([await lab.vsctl('get-controller', 's1'), await lab.vsctl('get-controller', 's2')]).toEqual([
    '',
    `${weft.openflow}\n`,
  ]);
  for (const bridge of ['s1', 's2']) expect(await lab.flows(bridge)).toEqual(['priority=7 actions=drop']);
  await card(page, 's2').getByRole('link', { name: 'Switch page' }).click();
  await page.getByRole('link', { name: 'Bridge s2 on edge' }).click();
  await expect(page.getByRole('region', { name: 'Controllers' })).toContainText(weft.openflow);

  await edit(page, `Delete Controller ${weft.openflow} of s2`, {});
  await edit(page, 'Edit host', { Description: 'Rack 4' });
  await button(page, 'Stop dialling').click();
  await submitTray(page);
  await expect(page.getByText('Rack 4')).toBeVisible();
  await expect(button(page, 'Attach to Weft')).toHaveCount(2);
  expect(await lab.vsctl('get-controller', 's2')).toBe('');
  expect(await lab.flows('s2')).toEqual(['priority=7 actions=drop']);
});

test("a viewer follows others' changes, a restart and 1,000 ports, and can edit nothing", async ({
  page,
  lab,
  weft,
}) => {
  manageUsers(weft, 'add', 'vera', '--role', 'viewer');
  await signIn(page, weft, '/hosts/h1?select=port:s1p1', 'vera');
  await lab.vsctl(
    'set',
    'port',
    's1p1',
    'tag=33',
    '--',
    'add-port',
    's1',
    'odd',
    '--',
    'set',
    'interface',
    'odd',
    'type=none',
  );
  await expect(tile(page, 's1p1')).toContainText('VLAN 33');
  await expect(tile(page, 'odd')).toContainText('could not open network device');
  const controls = page.getByRole('main').getByRole('button', { name: /^(Add|Edit|Delete|Remove|Attach|Give)/ });
  await expect(controls).toHaveCount(0);

  await lab.restartDatabase(async () => {
    await expect(page.getByText('Stale: this host went away')).toBeVisible();
    await expect(tile(page, 's1p1')).toContainText('VLAN 33');
  });
  await lab.vsctl('--no-wait', 'set', 'port', 's1p1', 'tag=34');
  await expect(tile(page, 's1p1')).toContainText('VLAN 34');
  await expect(page.getByText('Stale')).toBeHidden();

  const ports = Array.from({ length: 1000 }, (_, n) => `-- add-port s1 v${n} -- set interface v${n} type=dummy`);
  await lab.vsctl('--no-wait', ...ports.join(' ').split(' '));
  await expect(card(page, 's1')).toContainText('36 of 1,006 ports shown');
  await page.getByRole('searchbox', { name: 'Search' }).fill('v99');
  await expect(page.locator('[data-port]')).toHaveCount(11);
  await tile(page, 'v99').focus();
  for (const key of ['End', 'ArrowLeft', 'Enter']) await page.keyboard.press(key);
  await expect(page.getByRole('heading', { name: 'Port v998' })).toBeVisible();
  await openTab(page, 'Tables');
  await rowsOf(page, 'Bridge').click();
  await expect(page.getByRole('region', { name: 'ports', exact: true })).toContainText('and 956 more');
  await expect(controls).toHaveCount(0);
});
