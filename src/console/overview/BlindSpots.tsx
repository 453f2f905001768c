/** Where Weft shows the network without having checked it, and what would let it. */
import { Alert } from '@mantine/core';
import { IconEyeOff } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { type BlindSpots, blindSpotsOf } from '../../api/v1/contract/blind-spots.ts';
import { useLive } from '../live/useLive.ts';
import { capitalized, listed } from '../ui/format.ts';
import { TextLink } from '../ui/links.tsx';
import { blindClauses } from '../ui/standing.ts';
import classes from './Overview.module.css';

export function useBlindSpots(): BlindSpots {
  return blindSpotsOf(useLive('switches'), useLive('links'));
}

/** What may be said while no alarm is open. `others` are further reasons not to rest. */
export function useCalmWords(others: readonly string[] = []): string {
  const blind = blindClauses(useBlindSpots());
  const caveats = [...blind, ...others];
  return `Nothing is ${blind.length > 0 ? 'known to be ' : ''}down${caveats.length > 0 ? `, but ${listed(caveats)}` : ''}`;
}

export function BlindSpotNotice(): ReactElement | null {
  const spots = useBlindSpots();
  const clauses = blindClauses(spots);
  if (clauses.length === 0) return null;
  return (
    <Alert
      p="xs"
      flex="none"
      role="region"
      className={classes.notice}
      color={spots.staleHosts + spots.unattached > 0 ? 'yellow' : 'blue'}
      title={capitalized(listed(clauses))}
      icon={<IconEyeOff aria-hidden />}
    >
      {spots.staleHosts > 0 && (
        <>
          The bridges, links and stations of <TextLink to="/hosts">a host that is out of reach</TextLink> are as last
          read.{' '}
        </>
      )}
      {spots.unattached > 0 && (
        <>
          Weft knows no flows or counters of <TextLink to="/switches?state=unattached">an unattached bridge</TextLink>,
          and cannot trace through it.{' '}
        </>
      )}
      {spots.unchecked > 0 && 'A tunnel without BFD looks up even if it carries nothing.'}
    </Alert>
  );
}
