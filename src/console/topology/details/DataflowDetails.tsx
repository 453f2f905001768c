import { SimpleGrid, Stack, Text } from '@mantine/core';
import { Fragment, type ReactElement } from 'react';
import type { Dataflow, Hop } from '../../../api/v1/contract/network.ts';
import { RateChart } from '../../charts/RateChart.tsx';
import { Delivery } from '../../dataflows/Delivery.tsx';
import { DataflowRate } from '../../dataflows/LostRate.tsx';
import { DataflowEnd, DataflowState, serviceOf, totalOf } from '../../dataflows/parts.tsx';
import { useLiveIndex } from '../../live/useLive.ts';
import { estimate, formatCount } from '../../ui/format.ts';
import classes from '../../ui/ItemList.module.css';
import { ItemList } from '../../ui/ItemList.tsx';
import { PortLink, SwitchLink, TenantLink } from '../../ui/links.tsx';
import { Facts } from '../../ui/Page.tsx';
import { KnownFrom } from '../../ui/Provenance.tsx';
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

/** A reply is traced as the connection that it belongs to. */
function traceOf({ from, to, observed, reply, firstPacket }: Dataflow): string {
  const traffic = observed && /^(tcp|udp|sctp) \d/.test(firstPacket) ? firstPacket : undefined;
  return reply ? urlOf.trace(to, from, traffic) : urlOf.trace(from, to, traffic);
}

export function DataflowDetails({ item, wide }: { item: Dataflow; wide?: boolean }): ReactElement {
  const links = useLiveIndex('links');
  const stations = useLiveIndex('stations');
  const switches = useLiveIndex('switches');
  const { estimated } = item;
  // Hops have port numbers only; the names are known at the ends of links, at uplinks and at the two stations.
  const ends = [
    ...item.path.flatMap(({ link = '' }) => [links.get(link)?.a, links.get(link)?.b]),
    ...[item.from, item.to].map((id) => stations.get(id)?.at),
    ...item.path.flatMap(({ dpid }) => switches.get(dpid)?.uplinks?.map((uplink) => ({ dpid, ...uplink }))),
  ];
  const portLink = ({ dpid }: Hop, port: number): ReactElement | string =>
    port === 0 ? (
      'unknown'
    ) : (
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
            State: <DataflowState dataflow={item} />,
            From: <DataflowEnd id={item.from} />,
            To: <DataflowEnd id={item.to} />,
            Network: item.vtn && (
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
                <Ago at={item.since} />, with {serviceOf(item)}
              </>
            ),
            Rate:
              item.state === 'broken' ? (
                <DataflowRate dataflow={item} />
              ) : (
                <>
                  <Rate bits={item.bitRate} estimated={estimated} />,{' '}
                  <Rate packets={item.packetRate} estimated={estimated} />
                </>
              ),
            Total: `${totalOf(item)}, ${estimate(formatCount(item.packets), estimated)} packets sent`,
            'Known from': item.sources && <KnownFrom of={item} />,
          }}
        />
        <Stack gap="sm">
          <Delivery dataflow={item} />
          <ItemList
            title="Path"
            items={item.path}
            most={item.path.length}
            itemKey={({ dpid, inPort, outPort }) => `${dpid} ${inPort} ${outPort}`}
            what={(hop) => <SwitchLink dpid={hop.dpid} />}
            how={(hop) => (
              <>
                {portLink(hop, hop.inPort)} →{' '}
                {item.discardedAt && hop === item.path.at(-1) ? item.delivery : portLink(hop, hop.outPort)}
              </>
            )}
          />
          {stations.has(item.from) && stations.has(item.to) && (
            <div>
              <LinkButton to={traceOf(item)}>Trace</LinkButton>
            </div>
          )}
          <RateChart
            route="GET /dataflows/{id}/rates"
            of={{ id: item.id }}
            titles={estimated ? { sent: 'Sent, estimated' } : { carried: 'Carried', lost: 'Lost, with no path' }}
          />
          <RuleText title="Match" text={item.match} />
          <RuleText title="Actions" text={item.actions} />
        </Stack>
      </SimpleGrid>
    </SidePanel>
  );
}
