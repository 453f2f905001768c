/** Brings the console's requests to the handlers: through msw's service worker where there is one, else directly. */
import { getResponse, type RequestHandler } from 'msw';
import { setupWorker } from 'msw/browser';
import { installEventSource } from '../event-source.ts';
import { HANDLED } from '../handlers.ts';

async function startWorker(handlers: RequestHandler[], root: string): Promise<boolean> {
  if (!navigator.serviceWorker) return false;
  const serviceWorker = { url: `${root}mockServiceWorker.js` };
  await setupWorker(...handlers).start({ serviceWorker, quiet: true, onUnhandledRequest: 'bypass' });
  return navigator.serviceWorker.controller !== null;
}

export function routeRequests(handlers: RequestHandler[], root: string): void {
  const browserFetch = window.fetch.bind(window);
  const directly = async (request: Request): Promise<Response> =>
    (await getResponse(handlers, request)) ?? browserFetch(request);
  let throughWorker = false;
  // Nothing waits for the worker, which a browser may refuse or never start.
  startWorker(handlers, root).then(
    (started) => {
      throughWorker = started;
    },
    () => {},
  );

  window.fetch = async (input, init) => {
    const request = new Request(input, init);
    if (throughWorker && request.url.startsWith(`${root}api/`)) {
      const response = await browserFetch(request.clone()).catch(() => undefined);
      if (response?.headers.has(HANDLED)) return response;
      request.signal.throwIfAborted();
      // A browser ends an idle worker, which then no longer knows this page.
      throughWorker = false;
    }
    return directly(request);
  };
  // The worker copies each answer for msw's own events. Of an endless one, that copy would only grow.
  installEventSource(directly);
}
