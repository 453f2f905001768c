/** Renders the console, or a part of it, on a Weft of its own, behind the demo site's handlers. It needs jsdom. */
import { MantineProvider } from '@mantine/core';
import { QueryClientProvider, useQuery } from '@tanstack/react-query';
import { configure, render, screen, waitFor } from '@testing-library/react';
import { setupServer } from 'msw/node';
import type { ReactElement, ReactNode } from 'react';
import { MemoryRouter, RouterProvider } from 'react-router';
import { expect, onTestFinished } from 'vitest';
import { createQueryClient } from '../src/console/api/queryClient.ts';
import { sessionQuery } from '../src/console/api/session.ts';
import { useEventStream } from '../src/console/live/useEventStream.ts';
import { useRevision } from '../src/console/live/useLive.ts';
import { router } from '../src/console/routes.tsx';
import { theme } from '../src/console/theme/theme.ts';
import { handlersOf } from './handlers.ts';
import { type PageWeft, type PageWeftOptions, startPageWeft } from './weft.ts';

export interface Rendered {
  readonly weft: PageWeft;
  /** What no handler took. It must be empty when the test ends. */
  readonly unhandled: string[];
}

/** Each test has a user of its own, since a user's change tray outlasts the page. */
let visitors = 0;

/** What Mantine and the controller need, and jsdom lacks. */
function completeDom(): void {
  const nothing = (): void => {};
  const matchMedia = (): object => ({ matches: false, addEventListener: nothing, removeEventListener: nothing });
  class ResizeObserver {
    observe = nothing;
    unobserve = nothing;
    disconnect = nothing;
  }
  // The map of the network is left to the browser tests, so its layout never comes.
  class Worker {
    postMessage = nothing;
    terminate = nothing;
  }
  Object.assign(globalThis, { matchMedia, ResizeObserver, Worker });
  const pen = new Proxy({}, { get: () => () => ({ width: 0 }) });
  Object.assign(HTMLCanvasElement.prototype, { getContext: () => pen });
  // Cytoscape takes its size from the padding, for which jsdom has no default.
  document.head.innerHTML = '<style>[role=img] { padding: 0px }</style>';
  // A table renders only the rows that fit.
  Object.defineProperty(HTMLElement.prototype, 'clientHeight', { value: 300, configurable: true });
  // jsdom brings a Uint8Array of its own, of which the bytes from Node's TextEncoder are no instance.
  const isBytes = (value: unknown): boolean => Object.prototype.toString.call(value) === '[object Uint8Array]';
  Object.defineProperty(Uint8Array, Symbol.hasInstance, { value: isBytes, configurable: true });
  Object.assign(Element.prototype, { scrollIntoView: nothing, scrollTo: nothing });
}

/** As the shell does, it waits for the session and the first snapshot. */
function WhenLive({ children }: { children: ReactNode }): ReactElement | null {
  useEventStream();
  const session = useQuery(sessionQuery).data;
  return useRevision() !== undefined && session ? <main>{children}</main> : null;
}

export function renderOnDemo(part: ReactNode, options: PageWeftOptions = {}): Promise<Rendered> {
  return renderLive(
    <MemoryRouter>
      <WhenLive>{part}</WhenLive>
    </MemoryRouter>,
    options,
  );
}

/** The whole console, at a page such as `/tenants`. The stations are silent, so that rates do not keep it rendering. */
export async function openConsole(path: string, options: PageWeftOptions = {}): Promise<Rendered> {
  await router.navigate(path);
  const rendered = await renderLive(<RouterProvider router={router} />, options);
  rendered.weft.demo.setTraffic(false);
  await screen.findByText(/./, { selector: 'h1' });
  return rendered;
}

async function renderLive(tree: ReactNode, options: PageWeftOptions): Promise<Rendered> {
  completeDom();
  // By default each failed try of a query would print the whole page into its error.
  configure({ asyncUtilTimeout: 30_000, getElementError: (message) => new Error(message ?? undefined) });
  const weft = await startPageWeft({ network: 'small', visitor: `visitor${++visitors}`, ...options });
  const unhandled: string[] = [];
  const server = setupServer(...handlersOf(weft, `${location.origin}/`));
  server.listen({
    onUnhandledRequest({ method, url }) {
      unhandled.push(`${method} ${new URL(url).pathname}`);
      // Throwing keeps it off the network. A component may swallow the error, so the list decides.
      throw new Error(`No handler takes ${method} ${url}`);
    },
  });
  const client = createQueryClient();
  const { unmount } = render(
    <MantineProvider theme={theme} env="test">
      <QueryClientProvider client={client}>{tree}</QueryClientProvider>
    </MantineProvider>,
  );
  onTestFinished(async () => {
    unmount();
    client.clear();
    localStorage.clear();
    server.close();
    await weft.stop();
    expect(unhandled, 'requests that no handler took').toEqual([]);
  });
  await waitFor(() => expect(document.querySelector('main')).not.toBeNull());
  return { weft, unhandled };
}
