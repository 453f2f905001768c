import { useMemo } from 'react';
import { statesIn } from '../../pipeline/index.ts';
import { attempt } from '../flows/editor/attempt.ts';
import { useUrlState } from '../ui/useUrlState.ts';

export interface CtStates {
  readonly states: string[];
  /** How many `ct` actions have a state: one of `states`, or else one that came with the packet. */
  readonly answered: number;
  /** The later states are dropped, since the packet may now go another way. */
  choose(turn: number, state: string): void;
  reset(): void;
}

/** The answers to a walk's `ct` actions, kept in a query parameter. Until one is chosen, they are the packet text's. */
export function useCtStates(name: 'ct' | 'replyCt', packet = ''): CtStates {
  const [text, setText] = useUrlState(name);
  return useMemo(() => {
    const states = text.split(';').filter(Boolean);
    const known = states.length > 0 ? states : (attempt(() => statesIn(packet)).value ?? []);
    return {
      states,
      answered: known.length,
      choose: (turn, state) => setText([...known.slice(0, turn), state].join(';')),
      reset: () => setText(''),
    };
  }, [text, setText, packet]);
}
