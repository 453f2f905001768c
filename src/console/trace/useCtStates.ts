import { useMemo } from 'react';
import { useUrlState } from '../ui/useUrlState.ts';

export interface CtStates {
  readonly states: string[];
  /** The later states are dropped, since the packet may now go another way. */
  choose(turn: number, state: string): void;
}

/** The answers to a walk's `ct` actions, kept in a query parameter. */
export function useCtStates(name: 'ct' | 'replyCt'): CtStates {
  const [text, setText] = useUrlState(name);
  return useMemo(() => {
    const states = text.split(';').filter(Boolean);
    return { states, choose: (turn, state) => setText([...states.slice(0, turn), state].join(';')) };
  }, [text, setText]);
}
