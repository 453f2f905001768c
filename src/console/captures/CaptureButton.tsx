import { Button, Tooltip } from '@mantine/core';
import type { ReactElement } from 'react';
import { Link } from 'react-router';
import { withQuery } from '../ui/urls.ts';
import { useCheck } from './useCheck.ts';

interface Props {
  /** A station's ID, or a port. */
  of: { station: string } | { dpid: string; port: number };
}

/** It leads to the form also where nothing can be captured, since a phone shows no tooltip and the form says why. */
export function CaptureButton({ of }: Props): ReactElement {
  const place: Record<string, string> =
    'station' in of ? { station: of.station } : { switch: of.dpid, port: String(of.port) };
  const { obstacle } = useCheck(place);
  return (
    <Tooltip
      label={obstacle}
      disabled={!obstacle}
      multiline
      maw={320}
      events={{ hover: true, focus: true, touch: false }}
    >
      <Button component={Link} to={withQuery('/captures', place)} variant="default" c={obstacle && 'dimmed'}>
        Capture packets
      </Button>
    </Tooltip>
  );
}
