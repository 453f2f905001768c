/** Who may reach what: sources down the side, destinations along the top. */
import { Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Matrix, MatrixCell } from '../../api/v1/contract/services.ts';
import { api } from '../api/client.ts';
import { useRevision } from '../live/useLive.ts';
import { useOnChange } from '../switch/useOnChange.ts';
import { plural } from '../ui/format.ts';
import { TextLink } from '../ui/links.tsx';
import { Panel } from '../ui/Page.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import classes from './Matrix.module.css';

const THROUGH = { wider: ', by a wider rule', part: ', for some addresses' };
const MOST_ADDRESSES = 2;

function Heading({ name, addresses, scope }: Matrix['sources'][number] & { scope: 'row' | 'col' }): ReactElement {
  return (
    <th scope={scope}>
      {name}
      <small title={addresses.join(', ')}>
        {addresses.slice(0, MOST_ADDRESSES).join(', ')}
        {addresses.length > MOST_ADDRESSES && ', …'}
      </small>
    </th>
  );
}

function Cell({ cell }: { cell: MatrixCell | undefined }): ReactElement {
  if (!cell) return <td />;
  return (
    <td>
      {cell.verdicts.map(({ action, protocols, service, rule, through }) => (
        <TextLink key={`${service} ${rule}`} to={urlOf.service(service, rule)}>
          <StateBadge state={action} tone={action === 'permit' ? 'good' : 'bad'} /> {protocols.join(', ')}
          <small>
            {service}, rule {rule}
            {through && THROUGH[through]}
          </small>
        </TextLink>
      ))}
      {cell.total > cell.verdicts.length && <small>and {cell.total - cell.verdicts.length} more</small>}
    </td>
  );
}

function Grid({ sources, destinations, cells, totals }: Matrix): ReactElement {
  const cut = sources.length < totals.sources || destinations.length < totals.destinations;
  const byPair = new Map(cells.map((cell) => [`${cell.src} ${cell.dst}`, cell]));
  return (
    <>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must be reachable from the keyboard */}
      <section className={classes.scroller} aria-label="Matrix" tabIndex={0}>
        <table className={classes.matrix} aria-label="Who may reach what">
          <thead>
            <tr>
              <th scope="col">From ↓ to →</th>
              {destinations.map((object) => (
                <Heading key={object.name} {...object} scope="col" />
              ))}
            </tr>
          </thead>
          <tbody>
            {sources.map((source) => (
              <tr key={source.name}>
                <Heading {...source} scope="row" />
                {destinations.map(({ name }) => (
                  <Cell key={name} cell={byPair.get(`${source.name} ${name}`)} />
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </section>
      <Text size="xs" c="dimmed" px={12} py={6}>
        Where services are enforced, routed traffic needs a permit and no denial; replies pass too.
        {cut &&
          ` This is ${sources.length} of ${plural(totals.sources, 'source')} and ${destinations.length} of ${plural(totals.destinations, 'destination')}: filter to see the others.`}
      </Text>
    </>
  );
}

export function MatrixTab(): ReactElement {
  const [[src], [dst], [service]] = [useUrlState('src'), useUrlState('dst'), useUrlState('service')];
  const query = useQuery({
    queryKey: ['matrix', src, dst, service],
    queryFn: ({ signal }) => api('GET /services/matrix', { query: { src, dst, service } }, signal),
  });
  useOnChange(useRevision(), () => query.refetch());
  const filters = Object.entries({ src: 'From', dst: 'To', service: 'Service' }).map(([param, label]) => (
    <SearchInput key={param} param={param} label={label} placeholder={label} />
  ));
  const none =
    src || dst || service ? (
      <Empty title="No active rule fits these filters" />
    ) : (
      <Empty title="No active service yet" action={<TextLink to="?tab=services">Go to the services</TextLink>}>
        Name some networks and hosts, then say in a service who may reach what.
      </Empty>
    );
  return (
    <Panel title="Who may reach what" actions={filters} flex={1}>
      <Loaded query={query} what="the matrix">
        {(matrix) => (matrix.sources.length > 0 && matrix.destinations.length > 0 ? <Grid {...matrix} /> : none)}
      </Loaded>
    </Panel>
  );
}
