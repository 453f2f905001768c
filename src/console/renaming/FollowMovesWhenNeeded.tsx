import { lazy, type ReactElement, useState } from 'react';
import { useLocation } from 'react-router';
import { useTray } from '../tray/useTray.ts';

const FollowMoves = lazy(async () => ({ default: (await import('./FollowMoves.tsx')).FollowMoves }));

/** It needs the whole schema, which a first page should not load. So it comes once the address or the tray names something. */
export function FollowMovesWhenNeeded(): ReactElement | null {
  const [{ pathname, search }, { items }] = [useLocation(), useTray()];
  const [isNeeded, setNeeded] = useState(false);
  if (!isNeeded && (items.length > 0 || search !== '' || pathname.lastIndexOf('/') > 0)) setNeeded(true);
  return isNeeded ? <FollowMoves /> : null;
}
