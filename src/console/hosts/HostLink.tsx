import type { ReactElement } from 'react';
import { useLive } from '../live/useLive.ts';
import { TextLink } from '../ui/links.tsx';
import { urlOf, withQuery } from '../ui/urls.ts';

/** From a switch to the bridge that it is, if Weft manages its host. */
export function HostLink({ dpid }: { dpid: string }): ReactElement | undefined {
  const links = useLive('hosts').flatMap((host) =>
    host.bridges.filter((bridge) => bridge.dpid === dpid).map(({ name }) => ({ host: host.name, bridge: name })),
  );
  const [found] = links;
  return (
    found && (
      <TextLink to={withQuery(urlOf.host(found.host), { select: `bridge:${found.bridge}` })}>
        Bridge {found.bridge} on {found.host}
      </TextLink>
    )
  );
}
