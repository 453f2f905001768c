/** The map of a large network with live traffic, in Chromium. `WEFT_BENCH_SWITCHES` sets its size, 25 to a pod. */
import assert from 'node:assert';
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { type BrowserContext, chromium, type Page } from '@playwright/test';
import config from '../../playwright.config.ts';
import type { Link, Switch } from '../../src/api/v1/contract/network.ts';
import { end } from '../support/lab.ts';
import { CANVAS, type Container, takeMark, timeToDraw, watchCanvas } from './canvas.ts';
import type { Order } from './map-server.ts';
import { medianOf, type Report } from './report.ts';

const PODS = Math.max(2, Math.round(Number(process.env.WEFT_BENCH_SWITCHES ?? 1000) / 25));
const PASSWORD = 'a password for the benchmark';
const PAN_MS = 5000;
const CYTOSCAPE = fileURLToPath(new URL('cytoscape.min.js', import.meta.resolve('cytoscape')));
const VIEWS = [
  { name: 'domains closed', query: '' },
  { name: 'domains open', query: '?domains=*' },
];

async function answerOf(server: ChildProcess): Promise<unknown> {
  const done = new AbortController();
  const ended = once(server, 'exit', done).then(() => assert.fail('The server of the large network ended'));
  return (await Promise.race([once(server, 'message', done), ended]).finally(() => done.abort()))[0];
}

/** Cytoscape and nothing else, with its cheapest edges, its data in the page, and the positions that Weft worked out. */
async function serveBarePage(context: BrowserContext, url: string, switches: Switch[], links: Link[]): Promise<string> {
  const page = await context.newPage();
  await page.goto(`${url}/ui/topology?domains=*`);
  await takeMark(page, 'drawn');
  const { positions, width, height } = await page.locator(CANVAS).evaluate((canvas: Container) => ({
    positions: Object.fromEntries(canvas._cyreg?.cy.nodes('.switch').map((node) => [node.id(), node.position()]) ?? []),
    width: canvas.clientWidth,
    height: canvas.clientHeight,
  }));
  await page.close();
  const elements = [
    ...switches.map(({ dpid, name }) => ({ data: { id: dpid, name }, position: positions[`switch:${dpid}`] })),
    ...links.map(({ id, a, b }) => ({ data: { id, source: a.dpid, target: b.dpid } })),
  ];
  const style = [
    { selector: 'node', style: { label: 'data(name)' } },
    { selector: 'edge', style: { 'curve-style': 'haystack' } },
  ];
  const body = `<div role="img" aria-label="Map of all" style="width:${width}px;height:${height}px"></div>
    <script src="cytoscape.js"></script><script>
    const cy = cytoscape({ container: document.querySelector('div'), style: ${JSON.stringify(style)},
      layout: { name: 'preset' }, elements: ${JSON.stringify(elements)} });
    cy.one('render', () => requestAnimationFrame(() => performance.mark('drawn')));</script>`;
  await context.route('**/bare/', (route) => route.fulfill({ contentType: 'text/html', body }));
  await context.route('**/bare/cytoscape.js', (route) => route.fulfill({ path: CYTOSCAPE }));
  return `${url}/bare/`;
}

/** Drags the background in circles, one move to a frame, and counts the frames that Cytoscape draws. */
async function panningRate(page: Page): Promise<number> {
  const box = await page.locator(CANVAS).boundingBox();
  assert(box);
  const from = { x: box.x + 8, y: box.y + 8 };
  await page.mouse.move(from.x, from.y);
  await page.mouse.down();
  const rate = await page.locator(CANVAS).evaluate(
    async (canvas: Container, { x, y, duration }) => {
      const [pans, start] = [new Set<string>(), performance.now()];
      const cy = canvas._cyreg?.cy;
      cy?.on('render', () => pans.add(JSON.stringify(cy.pan())));
      while (performance.now() - start < duration) {
        const turn = (performance.now() - start) / 300;
        const at = { clientX: x + 80 - 80 * Math.cos(turn), clientY: y + 80 + 80 * Math.sin(turn) };
        canvas.dispatchEvent(new MouseEvent('mousemove', { ...at, bubbles: true, buttons: 1 }));
        await new Promise(requestAnimationFrame);
      }
      return (1000 * pans.size) / (performance.now() - start);
    },
    { ...from, duration: PAN_MS },
  );
  await page.mouse.up();
  await page.getByRole('button', { name: 'Fit to view' }).click();
  return rate;
}

/** From the cut of a cable in the simulator to the frame that shows it. */
function timeToShowCut(page: Page, server: ChildProcess, links: readonly Link[]): Promise<number> {
  return medianOf(5, async (run) => {
    const link = links[Math.floor(((run + 0.5) * links.length) / 5)];
    assert(link);
    const order = (act: Order['act']) => server.send({ act, end: link.a } satisfies Order) && answerOf(server);
    await page.waitForTimeout(1500);
    const cutAt = Number(await order('cut'));
    const { at } = await takeMark(page, 'down');
    await order('restore');
    await page.waitForFunction(
      (selector) => document.querySelector<Container>(selector)?._cyreg?.cy.elements('.down, .troubled').empty(),
      CANVAS,
      { polling: 200 },
    );
    return at - cutAt;
  });
}

export async function benchMap(report: Report): Promise<void> {
  const env = { ...process.env, WEFT_ADMIN_PASSWORD: PASSWORD };
  const server = fork(new URL('map-server.ts', import.meta.url), [String(PODS)], { env });
  const browser = await chromium.launch(config.use?.launchOptions);
  try {
    const url = String(await answerOf(server));
    const context = await browser.newContext({ viewport: { width: 1920, height: 1080 } });
    context.setDefaultTimeout(120_000);
    await context.addInitScript(watchCanvas, CANVAS);
    await context.request.post(`${url}/api/v1/session`, { data: { name: 'admin', password: PASSWORD } });
    const list = async (name: string) => (await context.request.get(`${url}/api/v1/${name}`)).json();
    const [switches, links]: [Switch[], Link[]] = [await list('switches'), await list('links')];
    const bare = await timeToDraw(context, await serveBarePage(context, url, switches, links));
    await context.unrouteAll();
    const peer = { name: 'bare Cytoscape', value: bare };
    for (const { name, query } of VIEWS) {
      const [address, size] = [
        `${url}/ui/topology${query}`,
        `${switches.length.toLocaleString('en')} switches, ${name}`,
      ];
      report({ what: `${size}: map usable`, value: await timeToDraw(context, address), unit: 'ms', peer, atMost: 2 });
      const page = await context.newPage();
      await page.goto(address);
      await takeMark(page, 'drawn');
      await page.waitForTimeout(2000);
      report({
        what: `${size}: panning with live load`,
        value: await panningRate(page),
        unit: 'frames/s',
        atLeast: 45,
      });
      const shown = await timeToShowCut(page, server, links);
      report({ what: `${size}: a link going down, to its pixel`, value: shown, unit: 'ms', atMost: 500 });
      await page.close();
    }
  } finally {
    await browser.close();
    await end(server);
  }
}
