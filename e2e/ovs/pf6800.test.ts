import { expect, test } from 'vitest';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import { addRing, linksUp, startLab, startWeft } from '../support/stage.ts';

test('hosts ping across a vRouter in a tenant that was built only through the WebAPI', async () => {
  const lab = await startLab('netdev');
  const bridges = await addRing(lab, 3);
  for (const side of [1, 2]) {
    await lab.addStation(`h${side}`, `s${side}`, 10, `10.0.${side}.10/24`, `02:00:00:00:00:0${side}`);
    await lab.onStation(`h${side}`, 'ip', 'route', 'add', 'default', 'via', `10.0.${side}.1`);
  }
  const weft = await startWeft(lab, bridges);
  await linksUp(weft, 3);
  const bare = await lab.flows('s3');

  async function send(method: string, path: string, body?: string): Promise<string> {
    const response = await weft.fetch(`${path}.xml`, { method, body, headers: { 'content-type': 'application/xml' } });
    const text = await response.text();
    expect(response.status, `${method} ${path}: ${text}`).toBe(200);
    return text;
  }
  const newInterface = async (node: string): Promise<string | undefined> =>
    /if_name="(\w+)"/.exec(await send('POST', `/vtns/red/${node}/interfaces`, '<interface/>'))?.[1];
  async function join(bridge: string, kind: string, node: string): Promise<string | undefined> {
    const [near, far] = [await newInterface(`vbridges/${bridge}`), await newInterface(`${kind}/${node}`)];
    const ends = `vbr_name="${bridge}" if_name="${near}" vtnnode_name="${node}" vtnnode_if_name="${far}"`;
    await send('POST', '/vtns/red/vlinks', `<vlink ${ends}/>`);
    return far;
  }

  await send('POST', '/vtns', '<vtn vtn_name="red"/>');
  await send('POST', '/vtns/red/vrouters', '<vrouter vrt_name="gw"/>');
  for (const side of [1, 2]) {
    await send('POST', '/vtns/red/vbridges', `<vbridge vbr_name="lan${side}"/>`);
    await send('POST', '/vtns/red/vexternals', `<vexternal vex_name="x${side}"/>`);
    const port = `dp_id="0000-0000-0000-000${side}" port_name="s${side}p10"`;
    await send('PUT', `/vtns/red/vexternals/x${side}/ofsmap`, `<ofsmap ${port}/>`);
    await join(`lan${side}`, 'vexternals', `x${side}`);
    const face = await join(`lan${side}`, 'vrouters', 'gw');
    const address = `<interface ipaddr="10.0.${side}.1" prefix="24"/>`;
    await send('PUT', `/vtns/red/vrouters/gw/interfaces/${face}/ipaddress`, address);
  }

  const ping = (count: number): Promise<string> =>
    lab.onStation('h1', 'ping', '-c', String(count), '-i', '0.02', '-W', '1', '10.0.2.10');
  await eventually(() => ping(1));
  expect(await ping(10)).toMatch(/ttl=63[\s\S]*10 received, 0% packet loss/);

  expect(await weft.get('/vtns/red/vrouters/gw/arpentries.json')).toMatchObject({
    arpentries: expect.arrayContaining([
      { ipaddr: '10.0.2.10', macaddr: '0200.0000.0002', type: 'dynamic', if_name: 'IF_WA_2' },
    ]),
  });
  await eventuallyPasses(async () => {
    const counted = /rx_packets="(\d+)"/.exec(await send('GET', '/vtns/red/vexternals/x1/detail'));
    expect(Number(counted?.[1])).toBeGreaterThanOrEqual(10);
    expect(await weft.get('/vtns/red/dataflows.json')).toMatchObject({
      dataflows: expect.arrayContaining([expect.objectContaining({ ingressvnode: 'x1', egressportname: 's2p10' })]),
    });
  });

  await send('DELETE', '/vtns/red/vrouters/gw');
  await expect(ping(1)).rejects.toThrow();
  await send('DELETE', '/vtns/red');
  for (const bridge of bridges) expect(await lab.flows(bridge)).toEqual(bare);
});
