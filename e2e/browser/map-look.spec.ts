import type { Dataflow, Switch } from '../../src/api/v1/contract/network.ts';
import { Weft } from '../support/weft.ts';
import { expect, signIn, test, visit } from './fixtures.ts';
import { Graph } from './graph.ts';

const WINDOWS = [
  { width: 1920, height: 1080 },
  { width: 390, height: 844 },
  { width: 1280, height: 800 },
];
const PAGES = ['/', '/topology', '/domains', '/stations', '/dataflows', '/trace', '/what-if', '/policy?tab=paths'];

for (const [network, pages] of [
  ['campus', [...PAGES, '/tenants/staff', '/wall']],
  ['leaf-spine', ['/topology', '/slices', '/tenants/red']],
] as const)
  test(`each map of ${network} opens legible, and stays so in another window`, async ({ page }) => {
    test.slow();
    const weft = await Weft.start({ args: ['--demo', network] });
    try {
      await signIn(page, weft, '/jobs');
      for (const path of pages) {
        await visit(page, path);
        for (const size of WINDOWS) {
          await page.setViewportSize(size);
          const where = `${path} at ${size.width}`;
          await new Graph(page).expectLegible(where);
          if (path.startsWith('/tenants')) await new Graph(page, /^Graph of/).expectLegible(where, 9);
        }
      }
    } finally {
      await weft.stop();
    }
  });

test('the map follows a change of domains, unless the user has moved the view', async ({ page, demo }) => {
  const map = new Graph(page);
  const switches = await demo.get<Switch[]>('/api/v1/switches');
  const east = switches.filter(({ domain }) => domain === 'east').map(({ dpid }) => dpid);
  await signIn(page, demo, '/domains?select=domain:east');
  await map.expectLegible('at first');
  const before = await map.positions('.switch');
  await demo.job('set', { path: 'domain:east,switches', value: east.slice(0, -1) });
  await expect.poll(() => map.positions('.switch')).not.toEqual(before);
  await map.expectLegible('with a switch in no domain');

  await page.getByRole('button', { name: 'Zoom in' }).click();
  const places = async (): Promise<unknown> => (await map.find('.switch')).map(({ onScreen }) => onScreen);
  const moved = await places();
  await page.setViewportSize({ width: 1100, height: 900 });
  await demo.job('set', { path: 'switch:0x111,port:7,down', value: true });
  await map.expectCount('.link.down', 1);
  expect(await places()).toEqual(moved);
  await page.getByRole('button', { name: 'Fit to view' }).click();
  await map.expectLegible('fitted again');
});

test('stations tell their tenants, and links their ports', async ({ page, demo }) => {
  const map = new Graph(page);
  await signIn(page, demo, '/topology');
  const twins = '[label="10.1.1.10"]';
  await expect
    .poll(async () => (await map.styles(twins, 'label')).sort())
    .toEqual(['10.1.1.10\nblue', '10.1.1.10\nred']);
  expect(new Set(await map.styles(twins, 'background-color')).size).toBe(2);
  expect(await map.styles('[label="east-leaf1"]', 'font-family')).toEqual([expect.stringMatching(/^Inter Variable/)]);

  const ports = async (): Promise<string[]> => (await map.styles('.link', 'source-label')).filter(Boolean);
  expect(await ports()).toEqual([]);
  await map.hover('[label="east-leaf1"]');
  await expect(page.getByRole('tooltip')).toHaveText('Switch east-leaf1, up, in east, 2 links');
  await expect.poll(ports).toEqual([expect.stringMatching(/^eth\d/), expect.stringMatching(/^eth\d/)]);
  await page.getByRole('button', { name: 'Zoom in' }).click();
  await expect.poll(ports).toHaveLength(16);
});

test('a chosen dataflow moves from its sender to its receiver, unless motion is to be reduced', async ({
  page,
  demo,
}) => {
  const [map, beads] = [new Graph(page), page.locator('[data-motion] path')];
  const isUnderWay = ({ state, path }: Dataflow): boolean => state === 'active' && path.length > 1;
  const find = async (): Promise<Dataflow | undefined> =>
    (await demo.get<Dataflow[]>('/api/v1/dataflows')).find(isUnderWay);
  await expect.poll(find).toBeDefined();
  const { id, from, to, path } = (await find()) as Dataflow;
  await page.emulateMedia({ reducedMotion: 'no-preference' });
  await signIn(page, demo, `/topology?select=dataflow:${id}`);
  await map.expectCount('.station.lit', 2);

  const stops = [`station:${from}`, ...path.map(({ dpid }) => `switch:${dpid}`), `station:${to}`];
  await expect(async () => {
    const nodes = await map.find('node.lit');
    const stopAt = (point = ''): number => {
      const [x = 0, y = 0] = point.split(',').map(Number);
      const away = nodes.map(({ onScreen }) => Math.hypot(onScreen.x - x, onScreen.y - y));
      return stops.indexOf(nodes[away.indexOf(Math.min(...away))]?.id ?? '');
    };
    const legs = ((await beads.getAttribute('d')) ?? '')
      .split('M')
      .slice(1)
      .map((leg) => leg.split(/[LQ ]/));
    const steps = legs.map((points) => [stopAt(points[0]), stopAt(points.at(-1))]).sort();
    expect(steps).toEqual(stops.slice(1).map((_, index) => [index, index + 1]));
  }).toPass({ timeout: 15_000 });
  const running = (): Promise<number> =>
    page.getByRole('application').evaluate((stage) => stage.getAnimations({ subtree: true }).length);
  expect(await running()).toBe(1);
  await page.emulateMedia({ reducedMotion: 'reduce' });
  await expect.poll(running).toBe(0);
});
