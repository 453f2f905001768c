import type { ReactElement } from 'react';
import type { Domain } from '../../api/v1/contract/network.ts';
import { plural } from '../ui/format.ts';
import { StateBadge } from '../ui/StateBadge.tsx';

export type Subdomain = Domain['subdomains'][number];

export function SubdomainState({ subdomain: { split, switches, gateways } }: { subdomain: Subdomain }): ReactElement {
  const down = gateways.filter(({ state }) => state === 'down').length;
  if (split.length > 0) return <StateBadge state="split" />;
  if (down > 0) return <StateBadge state="warning">{plural(down, 'gateway')} down</StateBadge>;
  return <StateBadge state={switches.length > 0 ? 'up' : 'empty'} />;
}
