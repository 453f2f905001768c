import { type ReactElement, useMemo } from 'react';
import type { Host } from '../../../api/v1/contract/hosts.ts';
import { search, type Terms } from '../../search/search.ts';
import { FilterSelect } from '../../ui/FilterSelect.tsx';
import { NoMatch } from '../../ui/NoMatch.tsx';
import { Panel, PanelRow } from '../../ui/Page.tsx';
import { SearchInput } from '../../ui/SearchInput.tsx';
import { Empty } from '../../ui/states.tsx';
import { useUrlState } from '../../ui/useUrlState.ts';
import { type Database, textsAt } from '../database.ts';
import { BridgeDetails } from '../details/BridgeDetails.tsx';
import { PortDetails } from '../details/PortDetails.tsx';
import { newBridge } from '../forms/newRows.ts';
import { TaskButton } from '../forms/TaskButton.tsx';
import { type BridgeView, bridgeViews, type PortView } from '../ports.ts';
import { BridgeCard } from './BridgeCard.tsx';
import { Cables, cablesBetween, gutterFor } from './Cables.tsx';
import classes from './Picture.module.css';

const FILTERS = new Map<string, (port: PortView) => boolean>([
  ['Faults', ({ faults }) => faults.length > 0],
  ['Link down', ({ members }) => members.some(({ state }) => state === 'down')],
  ['Bonds', ({ kind }) => kind === 'bond'],
  ['Tunnels', ({ kind }) => kind === 'tunnel'],
  ['Patch ports', ({ kind }) => kind === 'patch'],
]);

function termsOf(bridge: BridgeView, { name, members, notes, faults }: PortView): Terms {
  const ofMembers = members.flatMap((member) => [member.name, ...textsAt(member.row, 'external_ids')]);
  const addresses = members.flatMap(({ row }) => textsAt(row, 'mac_in_use'));
  return { text: [bridge.name, name, ...ofMembers, ...notes, ...faults], addresses };
}

export function BridgesTab({ host, database }: { host: Host; database: Database }): ReactElement {
  const [selection] = useUrlState('select');
  const [query] = useUrlState('q');
  const [filter] = useUrlState('show');
  const bridges = useMemo(() => bridgeViews(database), [database]);
  const cards = useMemo(() => {
    const passes = FILTERS.get(filter) ?? Boolean;
    return bridges
      .map((bridge) => ({ bridge, ports: search(bridge.ports.filter(passes), query, (port) => termsOf(bridge, port)) }))
      .filter(({ ports }) => ports.length > 0 || !(query || filter));
  }, [bridges, query, filter]);
  const cables = useMemo(() => cablesBetween(cards.flatMap(({ ports }) => ports)), [cards]);

  const [, kind, name = ''] = /^(bridge|port):(.*)$/s.exec(selection) ?? [];
  const chosen = kind && database.named(kind === 'port' ? 'Port' : 'Bridge', name);
  const bridge = bridges.find(({ row, ports }) => row === chosen || ports.some((port) => port.row === chosen));
  const port = bridge?.ports.find(({ row }) => row === chosen);
  const actions = (
    <>
      <SearchInput placeholder="Port, VLAN, address, error" />
      <FilterSelect label="Show" all="All ports" options={[...FILTERS.keys()]} />
      <TaskButton database={database} label="Add bridge" look="button" task={() => newBridge(database)} />
    </>
  );
  return (
    <PanelRow>
      <Panel title="Bridges" actions={actions} flex={1}>
        {bridges.length === 0 && (
          <Empty title="This host has no bridge">
            One appears here as soon as it is added, in Weft or with ovs-vsctl.
          </Empty>
        )}
        {bridges.length > 0 && cards.length === 0 && <NoMatch what="port" />}
        {cards.length > 0 && (
          <div className={classes.scroller}>
            <div className={classes.rack} style={{ paddingLeft: 12 + gutterFor(cables) }}>
              {cards.map((card) => (
                <BridgeCard key={card.bridge.row.uuid} host={host} database={database} selected={port} {...card} />
              ))}
              <Cables cables={cables} selected={port} />
            </div>
          </div>
        )}
      </Panel>
      {bridge && port && <PortDetails key={selection} database={database} bridge={bridge} port={port} />}
      {bridge && !port && <BridgeDetails key={selection} host={host} database={database} bridge={bridge} />}
    </PanelRow>
  );
}
