import { Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { api } from '../api/client.ts';
import { useSources } from '../live/useSources.ts';
import { Flag } from '../ui/Flag.tsx';
import { formatCount } from '../ui/format.ts';
import classes from '../ui/ItemList.module.css';
import { ItemList } from '../ui/ItemList.tsx';
import { TextLink } from '../ui/links.tsx';
import { Loaded } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { DataflowRate } from './LostRate.tsx';
import { DataflowEnd, serviceOf, totalOf } from './parts.tsx';
import { REFRESH_MS } from './useCollector.ts';

const TITLE = 'Top talkers';
const MOST = 5;

interface Props {
  /** A link's ID, or a port. */
  of: { link: string } | { dpid: string; port: number };
}

export function TopTalkers({ of }: Props): ReactElement {
  const { sflow } = useSources();
  const query = useQuery({
    queryKey: ['talkers', of],
    queryFn: ({ signal }) =>
      'link' in of
        ? api('GET /links/{id}/talkers', { id: of.link, query: { limit: MOST } }, signal)
        : api(
            'GET /switches/{dpid}/ports/{port}/talkers',
            { dpid: of.dpid, port: of.port, query: { limit: MOST } },
            signal,
          ),
    refetchInterval: REFRESH_MS,
  });
  const none = sflow ? (
    'No dataflow that Weft counts or samples passes here.'
  ) : (
    <>
      No dataflow of a tenant passes here. <Flag>--sflow HOST:PORT</Flag> shows other traffic.
    </>
  );
  return (
    <Loaded query={query} what="the top talkers">
      {({ talkers, total }) => (
        <div className={classes.list}>
          {total === 0 && <h3>{TITLE}</h3>}
          <ItemList
            title={TITLE}
            items={talkers}
            itemKey={({ id }) => id}
            what={(talker) => (
              <>
                <DataflowEnd id={talker.from} /> → <DataflowEnd id={talker.to} />
                <Text component="span" display="block" size="xs">
                  <TextLink to={urlOf.dataflow(talker.id)}>{serviceOf(talker)}</TextLink>
                </Text>
              </>
            )}
            how={(talker) => (
              <>
                <DataflowRate dataflow={talker} />
                <Text component="span" display="block" size="xs" c="dimmed">
                  {totalOf(talker)}
                </Text>
              </>
            )}
          />
          {(total === 0 || total > MOST) && (
            <Text size="xs" c="dimmed">
              {total === 0 ? none : `${formatCount(total - MOST)} more`}
            </Text>
          )}
        </div>
      )}
    </Loaded>
  );
}
