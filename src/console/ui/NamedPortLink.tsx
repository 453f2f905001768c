import type { ReactElement } from 'react';
import { portFor } from '../../openflow/port-names.ts';
import { byNumber, usePorts } from '../staging/usePorts.ts';
import { PortLink, SwitchLink } from './links.tsx';

/** A switch and one of its ports. Config has a port's name, and its link needs the number. */
export function NamedPortLink({ dpid, port }: { dpid: string; port: string }): ReactElement {
  const ports = byNumber(usePorts(dpid).data);
  const known = ports.get(portFor(ports, port) ?? -1);
  return (
    <span>
      <SwitchLink dpid={dpid} /> · {known ? <PortLink dpid={dpid} port={known.number} portName={port} /> : port}
    </span>
  );
}
