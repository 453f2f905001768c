import { Badge } from '@mantine/core';
import { IconPlugConnectedX } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import { lazy, type ReactElement, Suspense } from 'react';
import { Outlet, useNavigation } from 'react-router';
import { sessionQuery, useCanEdit, useSession } from '../api/session.ts';
import { useEventStream } from '../live/useEventStream.ts';
import { useLive, useRevision, useStaleSince } from '../live/useLive.ts';
import { FollowMovesWhenNeeded } from '../renaming/FollowMovesWhenNeeded.tsx';
import { useSeenRevision } from '../tray/seen.ts';
import { ErrorBoundary } from '../ui/ErrorBoundary.tsx';
import { formatTime, plural } from '../ui/format.ts';
import { TextLink } from '../ui/links.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Failure, Loading } from '../ui/states.tsx';
import { Ago } from '../ui/values.tsx';
import { Brand } from './Brand.tsx';
import { Commands } from './Commands.tsx';
import { Navigation } from './Navigation.tsx';
import classes from './Shell.module.css';
import { SignInPage } from './SignInPage.tsx';
import { ThemeSwitch, UserMenu } from './UserMenu.tsx';

const TrayButton = lazy(async () => ({ default: (await import('../tray/TrayButton.tsx')).TrayButton }));
const DemoControls = lazy(async () => ({ default: (await import('../demo/DemoControls.tsx')).DemoControls }));
const UnconfirmedBanner = lazy(async () => ({ default: (await import('../jobs/JobControls.tsx')).UnconfirmedBanner }));

function StreamState(): ReactElement {
  const connected = useRevision() !== undefined;
  const stale = useStaleSince() !== undefined;
  if (!connected) return <StateBadge state="Connecting" tone="busy" />;
  return stale ? <StateBadge state="Stale" tone="bad" /> : <StateBadge state="Live" tone="good" />;
}

function AlarmCount(): ReactElement | null {
  const alarms = useLive('alarms');
  if (alarms.length === 0) return null;
  const critical = alarms.some(({ severity }) => severity === 'critical');
  return (
    <TextLink to="/alarms">
      <StateBadge state={critical ? 'critical' : 'warning'}>{plural(alarms.length, 'alarm')}</StateBadge>
    </TextLink>
  );
}

function Header(): ReactElement {
  const { demo, readOnly } = useSession();
  const canEdit = useCanEdit();
  return (
    <header className={classes.header}>
      <a href="#page" className={classes.skip}>
        Skip to the page
      </a>
      <div className={classes.brand}>
        <Brand />
      </div>
      <div className={classes.modes}>
        {demo && <Badge variant="default">Simulated network</Badge>}
        <ErrorBoundary floating>
          <Suspense>{demo && <DemoControls />}</Suspense>
        </ErrorBoundary>
        {readOnly && <Badge variant="default">Read-only server</Badge>}
      </div>
      <AlarmCount />
      <span role="status" aria-label="Connection">
        <StreamState />
      </span>
      <div className={classes.tools}>
        <Commands />
        <ErrorBoundary floating>
          <Suspense>{canEdit && <TrayButton />}</Suspense>
        </ErrorBoundary>
        <ThemeSwitch />
        <UserMenu />
      </div>
    </header>
  );
}

function StaleBanner(): ReactElement | null {
  const since = useStaleSince();
  if (since === undefined) return null;
  return (
    <div className={classes.stale}>
      <IconPlugConnectedX size={18} aria-hidden />
      <strong role="alert">Stale since {formatTime(since)}.</strong>
      <span>
        The server was last heard <Ago at={since} />, and the network may have changed. Reconnecting…
      </span>
    </div>
  );
}

function Console(): ReactElement {
  useEventStream();
  useSeenRevision();
  const connected = useRevision() !== undefined;
  const leaving = useNavigation().state === 'loading';
  return (
    <div className={classes.shell} data-leaving={leaving || undefined}>
      <Header />
      <Navigation />
      <main id="page" className={classes.main}>
        <StaleBanner />
        <ErrorBoundary>
          <Suspense>
            <UnconfirmedBanner />
            {connected && <FollowMovesWhenNeeded />}
          </Suspense>
        </ErrorBoundary>
        {connected ? <Outlet /> : <Loading what="the network" />}
      </main>
    </div>
  );
}

export function Shell(): ReactElement {
  const { data, error, refetch } = useQuery({
    ...sessionQuery,
    refetchInterval: ({ state }) => state.data === undefined && 2000,
  });
  if (data) return data.user ? <Console /> : <SignInPage />;
  return error ? <Failure title="Weft is out of reach" error={error} onRetry={() => void refetch()} /> : <Loading />;
}
