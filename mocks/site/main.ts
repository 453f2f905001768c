/** The demo site: Weft starts in the page, and then the ordinary console on top of it. */
import { messageOf } from '../../src/runtime/log.ts';
import { uuidOf } from '../../src/simulator/random.ts';
import { handlersOf } from '../handlers.ts';
import { startPageWeft, VISITOR } from '../weft.ts';
import { catchDownloads } from './downloads.ts';
import { routeRequests } from './transport.ts';

async function start(): Promise<void> {
  const { href: root } = new URL('.', location.href);
  const network = new URL(location.href).searchParams.get('network') || undefined;
  // A page on plain http lacks it, and each new row of a host's database needs one.
  crypto.randomUUID ??= () => uuidOf(Math.random);
  // What was staged before a reload was meant for a Weft that is gone.
  globalThis.indexedDB?.deleteDatabase(`weft-tray:${VISITOR}`);
  routeRequests(handlersOf(await startPageWeft({ network }), root), root);
  catchDownloads(`${root}api/`);
  await import('../../src/console/main.tsx');
}

start().catch((error: unknown) => {
  document.getElementById('progress')?.replaceChildren(`The demo could not start: ${messageOf(error)}`);
  document.getElementById('way-out')?.removeAttribute('hidden');
});
