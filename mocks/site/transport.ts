/** Brings the console's requests to the handlers: through msw's service worker where there is one, else directly. */
import { getResponse, type RequestHandler } from 'msw';
import { setupWorker } from 'msw/browser';
import { HANDLED } from '../handlers.ts';

async function startWorker(handlers: RequestHandler[], root: string): Promise<boolean> {
  if (!navigator.serviceWorker) return false;
  const serviceWorker = { url: `${root}mockServiceWorker.js` };
  await setupWorker(...handlers).start({ serviceWorker, quiet: true, onUnhandledRequest: 'bypass' });
  return navigator.serviceWorker.controller !== null;
}

/** As `fetch` would, it ends the answer's body when the request is aborted. */
async function answerDirectly(handlers: RequestHandler[], request: Request): Promise<Response> {
  const { signal } = request;
  signal.throwIfAborted();
  const response = await getResponse(handlers, request);
  if (!response) throw new TypeError(`No handler takes ${request.url}`);
  return new Response(response.body?.pipeThrough(new TransformStream(), { signal }), response);
}

/** The worker copies each answer for msw's own events. Of an endless one, that copy would only grow. */
function isEndless({ url }: Request): boolean {
  return new URL(url).pathname.endsWith('/events');
}

export function routeRequests(handlers: RequestHandler[], root: string): void {
  const browserFetch = window.fetch.bind(window);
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
    if (!request.url.startsWith(`${root}api/v1/`)) return browserFetch(request);
    if (throughWorker && !isEndless(request)) {
      const response = await browserFetch(request.clone()).catch(() => undefined);
      if (response?.headers.has(HANDLED)) return response;
      request.signal.throwIfAborted();
      // A browser ends an idle worker, which then no longer knows this page.
      throughWorker = false;
    }
    return answerDirectly(handlers, request);
  };
}
