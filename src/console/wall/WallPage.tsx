import { MantineProvider, useMantineTheme } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { QueryClientProvider } from '@tanstack/react-query';
import { type CSSProperties, type ReactElement, type ReactNode, useEffect, useMemo, useState } from 'react';
import { useLocation } from 'react-router';
import type { Board } from '../../api/v1/contract/wall.ts';
import { createQueryClient } from '../api/queryClient.ts';
import { useRevision } from '../live/useLive.ts';
import { SignInPage } from '../shell/SignInPage.tsx';
import { usePalette } from '../theme/palette.ts';
import { readAddress, type WallAddress } from './address.ts';
import { Screen } from './Screen.tsx';
import { Unattended } from './Unattended.tsx';
import { useWallStream } from './useWallStream.ts';
import classes from './Wall.module.css';

const COLOURS = ['background', 'text', 'dimmed', 'node', 'accent', 'good', 'warning', 'bad', 'badFill'] as const;

function Backdrop({ theme, children }: { theme: WallAddress['theme']; children: ReactNode }): ReactElement {
  useDocumentTitle('Wall · Weft');
  const palette = usePalette();
  const colours: CSSProperties = Object.fromEntries(COLOURS.map((name) => [`--wall-${name}`, palette[name]]));
  return (
    <main className={classes.wall} data-theme={theme} style={colours}>
      <Unattended>{children}</Unattended>
    </main>
  );
}

function Notice({ title, bad, children }: { title: string; bad?: boolean; children?: ReactNode }): ReactElement {
  return (
    <div className={classes.notice} role={bad ? 'alert' : 'status'}>
      <h1 data-tone={bad ? 'bad' : undefined}>{title}</h1>
      {children && <p>{children}</p>}
    </div>
  );
}

function Rotation({ boards, seconds }: { boards: readonly Board[]; seconds: number }): ReactElement | undefined {
  const [turn, setTurn] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTurn((last) => last + 1), 1000 * seconds);
    return () => clearInterval(timer);
  }, [seconds]);
  const index = turn % boards.length;
  const board = boards[index];
  return board && <Screen board={board} place={boards.length > 1 ? `${index + 1} of ${boards.length}` : undefined} />;
}

function Content({
  address,
  stream: { boards, refusal, troubled },
}: {
  address: WallAddress;
  stream: ReturnType<typeof useWallStream>;
}): ReactElement {
  const connected = useRevision() !== undefined;
  if (refusal)
    return (
      <Notice title="This wall is off" bad>
        {refusal.reason}.{refusal.status === 401 && ' An operator can make a new one on the Walls page.'}
      </Notice>
    );
  if (connected && boards.length > 0) return <Rotation boards={boards} seconds={address.seconds} />;
  if (!troubled) return <Notice title="Connecting…" />;
  return (
    <Notice title="Weft is out of reach" bad>
      Nothing is known about the network. Trying again…
    </Notice>
  );
}

function Wall({
  address,
  onSignedOut,
}: {
  address: WallAddress;
  onSignedOut: (signedOut: boolean) => void;
}): ReactElement | null {
  const stream = useWallStream(address);
  const signedOut = stream.refusal?.status === 401 && address.secret === undefined;
  useEffect(() => onSignedOut(signedOut), [onSignedOut, signedOut]);
  if (signedOut) return null;
  return (
    <Backdrop theme={address.theme}>
      <Content address={address} stream={stream} />
    </Backdrop>
  );
}

/** A wall has a cache and a theme of its own, so that the console in the same browser keeps its. */
function Apart({ search, hash }: { search: string; hash: string }): ReactElement {
  const address = useMemo(() => readAddress({ search, hash }), [search, hash]);
  const [client] = useState(createQueryClient);
  const [signedOut, setSignedOut] = useState(false);
  return (
    <>
      {signedOut && <SignInPage />}
      <MantineProvider
        theme={useMantineTheme()}
        forceColorScheme={address.theme}
        getRootElement={() => undefined}
        withCssVariables={false}
        withGlobalClasses={false}
      >
        <QueryClientProvider client={client}>
          <Wall address={address} onSignedOut={setSignedOut} />
        </QueryClientProvider>
      </MantineProvider>
    </>
  );
}

export function WallPage(): ReactElement {
  const { search, hash } = useLocation();
  return <Apart key={search + hash} search={search} hash={hash} />;
}
