/** What a wall's address says. A link's secret is in the fragment, which a browser sends to no server. */
import type { Path } from 'react-router';
import { narrowingOf, type WallView, WHOLE_NETWORK } from '../../api/v1/contract/wall.ts';

export const DEFAULT_SECONDS = 20;
export const LEAST_SECONDS = 3;
export const MOST_SECONDS = 3600;

export interface WallAddress {
  /** Without any: the link's own, or the whole network. */
  readonly views: readonly WallView[];
  /** How long each view is shown. */
  readonly seconds: number;
  readonly theme: 'dark' | 'light';
  readonly secret?: string;
}

export function readAddress({ search, hash }: Pick<Path, 'search' | 'hash'>): WallAddress {
  const query = new URLSearchParams(search);
  const views = [...query].flatMap(([name, value]) => {
    if (name === 'all') return WHOLE_NETWORK;
    if (name !== 'domain' && name !== 'tenant') return [];
    return value.split(',').flatMap((each) => (each ? `${name}:${each}` : []));
  });
  const seconds = Number(query.get('rotate')) || DEFAULT_SECONDS;
  return {
    views: [...new Set(views)],
    seconds: Math.min(MOST_SECONDS, Math.max(LEAST_SECONDS, seconds)),
    theme: query.get('theme') === 'light' ? 'light' : 'dark',
    secret: new URLSearchParams(hash.slice(1)).get('key') ?? undefined,
  };
}

export function wallPath({ views, seconds, theme, secret }: WallAddress): Path {
  const parts = views.map((view) => view.replace(/:(.*)/, (_, name: string) => `=${encodeURIComponent(name)}`));
  if (seconds !== DEFAULT_SECONDS) parts.push(`rotate=${seconds}`);
  if (theme === 'light') parts.push('theme=light');
  return {
    pathname: '/wall',
    search: parts.length > 0 ? `?${parts.join('&')}` : '',
    hash: secret ? `#key=${secret}` : '',
  };
}

export function viewTitle(view: WallView): string {
  const { domain, tenant } = narrowingOf(view);
  if (domain) return `Domain ${domain}`;
  return tenant ? `Tenant ${tenant}` : 'Whole network';
}
