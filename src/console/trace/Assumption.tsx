import { Box, Button, Group } from '@mantine/core';
import type { ReactElement } from 'react';
import type { TraceHop } from '../../api/v1/contract/trace.ts';
import { CtChoice } from './CtChoice.tsx';
import type { CtStates } from './useCtStates.ts';

interface Props {
  hops: readonly TraceHop[];
  ct: CtStates;
  /** It would, even if the user has by now given every state. */
  assumes: boolean;
}

/** Lets the user say otherwise of a connection whose state Weft assumes. The first `ct` sets the state of those after it. */
export function Assumption({ hops, ct, assumes }: Props): ReactElement | null {
  const tracked = hops.flatMap(({ steps }) => steps.filter(({ turn }) => turn !== undefined));
  const state = tracked.find(({ turn }) => turn === 0)?.state;
  const isAssuming = assumes || tracked.some(({ assumed }) => assumed);
  if (state === undefined || !isAssuming) return null;
  return (
    <Box px={12} pb={4} flex="none">
      <Group gap="xs">
        <CtChoice key={state} label="The whole connection" state={state} onChoose={(chosen) => ct.choose(0, chosen)} />
        {ct.states.length > 0 && (
          <Button variant="subtle" onClick={ct.reset}>
            Reset
          </Button>
        )}
      </Group>
    </Box>
  );
}
