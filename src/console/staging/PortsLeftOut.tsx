import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { someOf } from '../../config/errors.ts';
import { HeldPort } from '../overview/HeldPort.tsx';
import { groupBy } from '../ui/groupBy.ts';
import { type OfferedPort, usePorts } from './usePorts.ts';

/** Goes after "eth1 is"; nothing for a port that is on offer. */
export type WhyNot = (port: OfferedPort) => string | undefined;

/** Says which of a switch's ports a form does not offer, and why. */
export function PortsLeftOut({ dpid, whyNot }: { dpid: string; whyNot: WhyNot }): ReactElement | null {
  const leftOut = (usePorts(dpid).data ?? []).filter(whyNot);
  if (leftOut.length === 0) return null;
  const reasons = Array.from(groupBy(leftOut, whyNot), ([why, ports]) => {
    const labels = ports.map(({ label }) => label);
    return `${someOf(labels, ', ', 6)} ${ports.length > 1 ? 'are' : 'is'} ${why}`;
  });
  const held = leftOut.find((port) => port.held)?.held;
  return (
    <>
      <Text role="note" size="xs" c="dimmed">
        Not offered: {reasons.join('; ')}.
      </Text>
      {held && <HeldPort held={held} />}
    </>
  );
}
