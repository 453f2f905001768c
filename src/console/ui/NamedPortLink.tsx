import type { ReactElement } from 'react';
import { usePorts } from '../staging/usePorts.ts';
import { PortLink, SwitchLink } from './links.tsx';

/** A switch and one of its ports. Config has a port's name, and its link needs the number. */
export function NamedPortLink({ dpid, port }: { dpid: string; port: string }): ReactElement {
  const known = usePorts(dpid).data?.find(({ name }) => name === port);
  return (
    <span>
      <SwitchLink dpid={dpid} /> · {known ? <PortLink dpid={dpid} port={known.number} portName={port} /> : port}
    </span>
  );
}
