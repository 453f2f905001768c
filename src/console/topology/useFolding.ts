import { IconArrowsMaximize, IconArrowsMinimize } from '@tabler/icons-react';
import { use, useMemo } from 'react';
import { useLive } from '../live/useLive.ts';
import type { GraphControl } from '../ui/GraphCanvas.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { domainsBehind, type Folding } from './closed.ts';
import type { Detail } from './detail.ts';
import { closedGroups, groupsOf, readChoices, withChoice } from './folding.ts';
import type { Positions } from './layout/graph.ts';
import type { Network } from './network.ts';
import { PastNetwork } from './useNetwork.ts';

const NO_ALARMS: never[] = [];

interface Foldable {
  readonly folding: Folding;
  /** With only those domains closed that the user has closed. */
  readonly chosen: () => Folding;
  readonly toggle: (element: string) => void;
  readonly controls: readonly GraphControl[];
}

/** The user's choices are kept in the URL. */
export function useFolding(
  { switches }: Network,
  positions: Positions,
  inQuestion: ReadonlySet<string>,
  window: Detail['window'],
): Foldable {
  const [text, setText] = useUrlState('domains');
  const present = useLive('alarms');
  const alarms = use(PastNetwork) ? NO_ALARMS : present;
  const groups = useMemo(() => groupsOf(switches), [switches]);
  const folding = useMemo(() => {
    const closed = closedGroups(groups, { choices: readChoices(text), inQuestion, positions, window });
    return { groups, closed, alarms };
  }, [groups, text, inQuestion, positions, window, alarms]);
  const all: GraphControl[] = [
    { name: 'Open all domains', Icon: IconArrowsMaximize, act: () => setText(withChoice(text, true)) },
    { name: 'Close all domains', Icon: IconArrowsMinimize, act: () => setText(withChoice(text, false)) },
  ];
  return {
    folding,
    chosen: () => ({
      ...folding,
      closed: closedGroups(groups, { choices: readChoices(`*,${text}`), inQuestion, positions }),
    }),
    toggle(element: string): void {
      const names = domainsBehind(element);
      const open = names.some((name) => folding.closed.has(name));
      setText(withChoice(text, open, names));
    },
    controls: groups.size > 1 ? all : [],
  };
}
