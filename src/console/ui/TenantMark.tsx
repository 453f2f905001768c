import type { ReactElement } from 'react';
import { useLivePart } from '../live/useLive.ts';
import { usePalette } from '../theme/palette.ts';
import { hueOf } from './tenantHues.ts';

/** A dot in the tenant's colour, to stand before its name. */
export function TenantMark({ name }: { name: string }): ReactElement | null {
  const hue = useLivePart(({ collections }) => hueOf(collections.tenants.list, name)) ?? 0;
  const { tenants } = usePalette();
  if (!name) return null;
  return (
    <svg viewBox="0 0 14 10" width="0.95em" height="0.68em" aria-hidden="true" style={{ flex: 'none' }}>
      <circle cx="4.5" cy="5" r="4.5" fill={tenants[hue]} />
    </svg>
  );
}
