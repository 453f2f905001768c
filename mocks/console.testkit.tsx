/** Renders a part of the console on a Weft of its own, behind the demo site's handlers. It needs jsdom. */
import { MantineProvider } from '@mantine/core';
import { QueryClientProvider, useQuery } from '@tanstack/react-query';
import { configure, render, screen } from '@testing-library/react';
import { setupServer } from 'msw/node';
import type { ReactElement, ReactNode } from 'react';
import { MemoryRouter } from 'react-router';
import { expect, onTestFinished } from 'vitest';
import { createQueryClient } from '../src/console/api/queryClient.ts';
import { sessionQuery } from '../src/console/api/session.ts';
import { useEventStream } from '../src/console/live/useEventStream.ts';
import { useRevision } from '../src/console/live/useLive.ts';
import { theme } from '../src/console/theme/theme.ts';
import { installEventSource } from './event-source.ts';
import { handlersOf } from './handlers.ts';
import { type PageWeft, type PageWeftOptions, startPageWeft } from './weft.ts';

export interface Rendered {
  readonly weft: PageWeft;
  /** What no handler took. It must be empty when the test ends. */
  readonly unhandled: string[];
}

/** What Mantine and the controller need, and jsdom lacks. */
function completeDom(): void {
  const nothing = (): void => {};
  const matchMedia = (): object => ({ matches: false, addEventListener: nothing, removeEventListener: nothing });
  class ResizeObserver {
    observe = nothing;
    unobserve = nothing;
    disconnect = nothing;
  }
  Object.assign(globalThis, { matchMedia, ResizeObserver });
  // jsdom brings a Uint8Array of its own, of which the bytes from Node's TextEncoder are no instance.
  const isBytes = (value: unknown): boolean => Object.prototype.toString.call(value) === '[object Uint8Array]';
  Object.defineProperty(Uint8Array, Symbol.hasInstance, { value: isBytes, configurable: true });
  Element.prototype.scrollIntoView = nothing;
}

/** As the shell does, it waits for the session and the first snapshot. */
function WhenLive({ children }: { children: ReactNode }): ReactElement | null {
  useEventStream();
  const session = useQuery(sessionQuery).data;
  return useRevision() !== undefined && session ? <main>{children}</main> : null;
}

export async function renderOnDemo(part: ReactNode, options: PageWeftOptions = {}): Promise<Rendered> {
  completeDom();
  configure({ asyncUtilTimeout: 30_000 });
  const weft = await startPageWeft({ network: 'small', ...options });
  const unhandled: string[] = [];
  const server = setupServer(...handlersOf(weft, `${location.origin}/`));
  server.listen({
    onUnhandledRequest({ method, url }) {
      unhandled.push(`${method} ${new URL(url).pathname}`);
      // Throwing keeps it off the network. A component may swallow the error, so the list decides.
      throw new Error(`No handler takes ${method} ${url}`);
    },
  });
  installEventSource();
  const client = createQueryClient();
  const { unmount } = render(
    <MantineProvider theme={theme} env="test">
      <QueryClientProvider client={client}>
        <MemoryRouter>
          <WhenLive>{part}</WhenLive>
        </MemoryRouter>
      </QueryClientProvider>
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
  await screen.findByRole('main');
  return { weft, unhandled };
}
