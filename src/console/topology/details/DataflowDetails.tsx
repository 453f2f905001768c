import { SimpleGrid, Stack, Text } from '@mantine/core';
import { Fragment, type ReactElement } from 'react';
import type { Dataflow, Hop } from '../../../api/v1/contract/network.ts';
import { RateChart } from '../../charts/RateChart.tsx';
import { DataflowRate } from '../../dataflows/LostRate.tsx';
import { useLiveIndex } from '../../live/useLive.ts';
import { formatBytes, formatCount } from '../../ui/format.ts';
import classes from '../../ui/ItemList.module.css';
import { ItemList } from '../../ui/ItemList.tsx';
import { PortLink, StationLink, SwitchLink, TenantLink } from '../../ui/links.tsx';
import { Facts } from '../../ui/Page.tsx';
import { StateBadge } from '../../ui/StateBadge.tsx';
import { urlOf } from '../../ui/urls.ts';
import { Ago, Rate } from '../../ui/values.tsx';
import { LinkButton, SidePanel } from './parts.tsx';

function RuleText({ title, text }: { title: string; text: string | undefined }): ReactElement | null {
  if (!text) return null;
  return (
    <div className={classes.list}>
      <h3>{title}</h3>
      <Text size="xs" ff="monospace" style={{ overflowWrap: 'anywhere' }}>
        {text.replaceAll(',', ', ')}
      </Text>
    </div>
  );
}

export function DataflowDetails({ item, wide }: { item: Dataflow; wide?: boolean }): ReactElement {
  const links = useLiveIndex('links');
  const stations = useLiveIndex('stations');
  // Hops have port numbers only; the names are known at the ends of their links and at the two stations.
  const ends = [
    ...item.path.flatMap(({ link = '' }) => [links.get(link)?.a, links.get(link)?.b]),
    ...[item.from, item.to].map((id) => stations.get(id)?.at),
  ];
  const portLink = ({ dpid }: Hop, port: number): ReactElement => (
    <PortLink
      dpid={dpid}
      port={port}
      portName={ends.find((end) => end?.dpid === dpid && end.port === port)?.portName}
    />
  );
  return (
    <SidePanel title="Dataflow" closable wide={wide}>
      <SimpleGrid cols={wide ? 2 : 1} spacing="sm">
        <Facts
          facts={{
            State: <StateBadge state={item.state} />,
            From: <StationLink id={item.from} />,
            To: <StationLink id={item.to} />,
            Network: (
              <TenantLink name={item.vtn} node={`vbridge:${item.vbridge}`}>
                {item.vtn} · {item.vbridge}
              </TenantLink>
            ),
            Route: item.route?.map(({ kind, name }, index) => (
              // biome-ignore lint/suspicious/noArrayIndexKey: a route can pass a node twice, and is never reordered
              <Fragment key={index}>
                {index > 0 && ' › '}
                <TenantLink name={item.vtn} node={`${kind}:${name}`}>
                  {name}
                </TenantLink>
              </Fragment>
            )),
            Began: (
              <>
                <Ago at={item.since} />, with {item.firstPacket}
              </>
            ),
            Rate:
              item.state === 'broken' ? (
                <DataflowRate dataflow={item} />
              ) : (
                <>
                  <Rate bits={item.bitRate} />, <Rate packets={item.packetRate} />
                </>
              ),
            Total: `${formatBytes(item.bytes)}, ${formatCount(item.packets)} packets sent`,
          }}
        />
        <Stack gap="sm">
          {item.state === 'broken' && (
            <Text size="sm" c="red">
              No path joins the two stations' switches, so nothing that is sent arrives.
            </Text>
          )}
          <ItemList
            title="Path"
            items={item.path}
            most={item.path.length}
            itemKey={({ dpid, inPort }) => `${dpid} ${inPort}`}
            what={(hop) => <SwitchLink dpid={hop.dpid} />}
            how={(hop) => (
              <>
                {portLink(hop, hop.inPort)} → {portLink(hop, hop.outPort)}
              </>
            )}
          />
          <div>
            <LinkButton to={urlOf.trace(item.from, item.to)}>Trace</LinkButton>
          </div>
          <RateChart
            route="GET /dataflows/{id}/rates"
            of={{ id: item.id }}
            titles={{ carried: 'Carried', lost: 'Lost, with no path' }}
          />
          <RuleText title="Match" text={item.match} />
          <RuleText title="Actions" text={item.actions} />
        </Stack>
      </SimpleGrid>
    </SidePanel>
  );
}
