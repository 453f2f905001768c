import type { ReactElement } from 'react';
import type { Domain } from '../../api/v1/contract/network.ts';
import { StateBadge } from '../ui/StateBadge.tsx';

export type Subdomain = Domain['subdomains'][number];

export function SubdomainState({ subdomain: { split, switches } }: { subdomain: Subdomain }): ReactElement {
  return <StateBadge state={split.length > 0 ? 'split' : switches.length > 0 ? 'up' : 'empty'} />;
}
