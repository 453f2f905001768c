import { expect, test } from 'vitest';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import { addRing, linksUp, startLab, startWeft } from '../support/stage.ts';
import { ping, transfer } from '../support/traffic.ts';

const LAN = '/vtns/red/vbridges/lan';
const H2 = '10.0.0.2';

test('a drop filter and a policing profile made only through the WebAPI act on packets, and count them', async () => {
  const lab = await startLab('netdev');
  const bridges = await addRing(lab, 3);
  for (const side of [1, 2])
    await lab.addStation(`h${side}`, `s${side}`, 10, `10.0.0.${side}/24`, `02:00:00:00:00:0${side}`);
  const weft = await startWeft(lab, bridges);
  await linksUp(weft, 3);

  async function send(method: string, path: string, body?: string): Promise<string> {
    const response = await weft.fetch(`${path}.xml`, { method, body, headers: { 'content-type': 'application/xml' } });
    const text = await response.text();
    expect(response.status, `${method} ${path}: ${text}`).toBe(200);
    return text;
  }
  const counter = async (path: string, before: string): Promise<number> =>
    Number((await send('GET', `${path}/detail`)).match(`${before}="(\\d+)"`)?.[1]);

  await send('POST', '/vtns', '<vtn vtn_name="red"/>');
  await send('POST', '/vtns/red/vbridges', '<vbridge vbr_name="lan"/>');
  await send('POST', `${LAN}/vlanmaps`, '<vlanmap no_vlan_id="true"/>');
  await send('POST', '/flowlists', '<flowlist fl_name="ping"/>');
  await send('POST', '/flowlists/ping/flowlistentries', '<flowlistentry seqnum="1" ipproto="1" icmptypenum="8"/>');
  await eventually(() => ping(lab, 'h1', H2));

  const entries = `${LAN}/flowfilters/in/flowfilterentries`;
  await send('POST', `${LAN}/flowfilters`, '<flowfilter ff_type="in"/>');
  await send('POST', entries, '<flowfilterentry seqnum="10" fl_name="ping" action_type="drop"/>');
  expect(await transfer(lab, 'h1', 'h2', H2, 5001)).toBe(1000);
  expect(await counter(`${entries}/10`, '<total packets')).toBe(0);
  await expect(ping(lab, 'h1', H2, 5)).rejects.toThrow();
  await eventuallyPasses(async () => expect(await counter(`${entries}/10`, '<total packets')).toBe(5));
  await send('PUT', `${entries}/10`, '<flowfilterentry op="add" action_type="pass"/>');
  await eventually(() => ping(lab, 'h1', H2));

  const profile = '<policing><profile prf_name="slow"/></policing>';
  const meter = '<meter rateunit="pps" cir="5" cbs="5" pir="5" pbs="5"/><redaction red_action="drop"/>';
  const rate = `<profileentry seqnum="1" fl_name="ping"><tworatethreecolor>${meter}</tworatethreecolor></profileentry>`;
  await send('POST', '/policing/profiles', profile);
  await send('POST', '/policing/profiles/slow/profileentries', rate);
  await send('PUT', `${LAN}/policing`, profile);
  const [, answered] = /(\d+) received/.exec(await ping(lab, 'h1', H2, 50)) ?? [];
  expect(Number(answered)).toBeLessThan(40);
  await eventuallyPasses(async () => {
    expect(await counter(`${LAN}/policing`, 'red_packets')).toBe(50 - Number(answered));
    expect(await counter(`${LAN}/policing`, 'green_yellow_packets')).toBeGreaterThan(0);
  });
  expect(await send('GET', '/realnetwork/qosflowentries')).toContain('l4srcport_icmptype="8(0x0008)"');

  await send('DELETE', `${LAN}/policing`);
  await eventuallyPasses(async () => expect(await ping(lab, 'h1', H2, 20)).toContain('20 received'));
});
