/** msw's handlers, for the demo site and for component tests. Nothing is canned: the real API answers. */
import { http, type RequestHandler } from 'msw';
import type { PageWeft } from './weft.ts';

/** On every answer of the handlers, and so on none that slipped past them to the host. */
export const HANDLED = 'x-weft-in-page';

/** `root` is the URL below which the console looks for `api/v1`. It ends with a slash. */
export function handlersOf(weft: PageWeft, root: string): RequestHandler[] {
  return [
    http.all(
      ({ request }) => request.url.startsWith(`${root}api/v1/`),
      async ({ request }) => {
        const answer = await weft.answer(request.url.slice(root.length - 1), request);
        const response = new Response(answer.body, answer);
        response.headers.set(HANDLED, 'yes');
        return response;
      },
    ),
  ];
}
