/** Path policies, edited on the map, and the path maps of all tenants. */

import { Group, SegmentedControl, Text } from '@mantine/core';
import { skipToken, type UseQueryResult, useQuery } from '@tanstack/react-query';
import { type ReactElement, useMemo, useState } from 'react';
import type { Hop, Link } from '../../api/v1/contract/network.ts';
import { isSame } from '../../config/changes.ts';
import { api } from '../api/client.ts';
import { useCanEdit } from '../api/session.ts';
import { useOwn } from '../live/own.ts';
import { useLiveIndex, useRevision } from '../live/useLive.ts';
import { ObjectButtons, RowButtons, StagedBadge } from '../staging/controls.tsx';
import { saveEdits } from '../staging/edits.ts';
import { FieldsDialog } from '../staging/FieldsDialog.tsx';
import { ChoiceField, SwitchField } from '../staging/fields.tsx';
import { stagedObjects } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { SelectLink } from '../topology/details/parts.tsx';
import { lightUp, splitSelection } from '../topology/highlight.ts';
import { NetworkMap } from '../topology/NetworkMap.tsx';
import { useTray } from '../tray/useTray.ts';
import { ItemList } from '../ui/ItemList.tsx';
import { Panel, PanelRow } from '../ui/Page.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { RuleEditor } from './RuleEditor.tsx';
import { WeightForm } from './WeightForm.tsx';
import { isAt, type Weight, weightLabels } from './weights.ts';

const POLICIES = ['1', '2', '3'];
const NO_WEIGHTS: readonly Weight[] = [];

function useNameOf(): (dpid: string) => string {
  const switches = useLiveIndex('switches');
  return (dpid) => switches.get(dpid)?.name ?? dpid;
}

function usePath(from: string, to: string, weights: readonly Weight[]): UseQueryResult<Hop[]> {
  const wiring = useOwn('links').map(({ id, state, unused }) => [id, state, unused].join());
  const asked = from !== '' && to !== '';
  return useQuery({
    queryKey: ['path', from, to, weights, wiring.join(), useRevision()],
    queryFn: asked ? ({ signal }) => api('POST /paths', { body: { from, to, weights } }, signal) : skipToken,
    placeholderData: (last, query) => (isSame(query?.queryKey.slice(1, 4), [from, to, weights]) ? last : undefined),
  });
}

function PathInWords({ path: { data, error, isLoading } }: { path: UseQueryResult<Hop[]> }): ReactElement {
  const nameOf = useNameOf();
  const hops = data && (data.map(({ dpid }) => nameOf(dpid)).join(' › ') || 'There is no way between them.');
  return (
    <Text size="sm" role="status" aria-label="Resulting path" c={error ? 'red' : hops ? undefined : 'dimmed'}>
      {error?.message ??
        hops ??
        (isLoading ? 'Finding the path…' : 'Choose two switches, here or on the map, to see their path.')}
    </Text>
  );
}

interface ListProps {
  weights: readonly Weight[];
  onStage?: (weights: readonly Weight[]) => void;
}

/** Also those of ports that have no link now, which the map cannot show. */
function WeightList({ weights, onStage }: ListProps): ReactElement {
  const links = useOwn('links');
  const nameOf = useNameOf();
  const port = (weight: Weight): string => `${nameOf(weight.switch)} · ${weight.port}`;
  return (
    <ItemList
      title="Weights"
      items={weights}
      most={200}
      itemKey={(weight) => `${weight.switch} ${weight.port}`}
      what={(weight) => {
        const link = links.find(({ a, b }) => isAt(weight, a) || isAt(weight, b));
        return link ? <SelectLink select={`link:${link.id}`}>{port(weight)}</SelectLink> : `${port(weight)} (no link)`;
      }}
      how={(weight) => (
        <Group gap={6} wrap="nowrap">
          {weight.weight}
          {onStage && (
            <RowButtons
              what={`the weight of ${port(weight)}`}
              onDelete={() => onStage(weights.filter((other) => other !== weight))}
            />
          )}
        </Group>
      )}
    />
  );
}

export function Paths(): ReactElement {
  const config = useStagedConfig();
  const [switches, links] = [useOwn('switches'), useOwn('links')];
  const tenants = useOwn('tenants').map(({ name }) => name);
  const nameOf = useNameOf();
  const canEdit = useCanEdit();
  const { stage } = useTray();
  const [chosen, choose] = useUrlState('policy', '1');
  const [from, setFrom] = useUrlState('from');
  const [to, setTo] = useUrlState('to');
  const [selection, select] = useUrlState('select');
  const number = POLICIES.includes(chosen) ? chosen : '1';
  const policy = stagedObjects(config, '', 'path_policy').find(({ name }) => name === number);
  const before = policy?.staged === 'removed' ? undefined : policy?.attributes;
  const staged = before?.weights ?? NO_WEIGHTS;

  // What is typed counts only for the link and the weights that it was typed over.
  const formKey = JSON.stringify([number, selection, staged]);
  const [tried, setTried] = useState<{ formKey: string; weights: readonly Weight[] }>();
  if (tried && tried.formKey !== formKey) setTried(undefined);
  const weights = tried?.weights ?? staged;
  const path = usePath(from, to, weights);
  const highlight = useMemo(() => path.data && lightUp([], [{ path: path.data }]), [path.data]);
  const labels = useMemo(() => weightLabels(weights, links), [weights, links]);

  const link = links.find(({ id }) => selection === `link:${id}`);
  const linkName = ({ a, b }: Link): string => [a, b].map((end) => `${nameOf(end.dpid)} ${end.portName}`).join(' – ');
  const stageWeights = (after: readonly Weight[]): void =>
    stage({
      label: `Change weights of path policy ${number}`,
      edits: saveEdits(`path_policy:${number}`, before, { weights: after }),
    });
  const pick = (id = ''): void => {
    const [kind, dpid] = splitSelection(id);
    // The address bar is ahead of the last render when two clicks come quickly.
    const hasFrom = new URLSearchParams(window.location.search).has('from');
    if (kind !== 'switch') select(kind === 'link' ? id : undefined);
    else if (switches.some((one) => one.dpid === dpid)) (hasFrom ? setTo : setFrom)(dpid);
  };
  const switcher = (
    <SegmentedControl
      size="xs"
      aria-label="Path policy"
      value={number}
      onChange={choose}
      data={POLICIES.map((value) => ({ value, label: `Policy ${value}` }))}
    />
  );
  return (
    <>
      <PanelRow flex={3} mih={380}>
        <Panel title="Link weights" actions={switcher} flex={1}>
          <NetworkMap
            stations="hidden"
            selection={selection}
            highlight={highlight}
            endLabels={labels}
            onSelect={pick}
          />
        </Panel>
        <Panel
          title={`Path policy ${number}`}
          actions={policy?.staged && <StagedBadge staged={policy.staged} />}
          padded
          w="clamp(360px, 24vw, 440px)"
          flex="none"
        >
          <Group grow gap="xs">
            <SwitchField label="From" size="xs" placeholder="A switch" value={from} onChange={setFrom} />
            <SwitchField label="To" size="xs" placeholder="A switch" value={to} onChange={setTo} />
          </Group>
          <PathInWords path={path} />
          {canEdit && (
            <ChoiceField
              label="Link"
              size="xs"
              placeholder="Choose one here or on the map"
              description="A weight is the cost of leaving a switch by it; 1 if not given."
              data={links.map((each) => ({ value: `link:${each.id}`, label: linkName(each) }))}
              value={link ? selection : ''}
              onChange={select}
            />
          )}
          {canEdit && link && (
            <WeightForm
              key={formKey}
              link={link}
              weights={staged}
              onTry={(typed) => setTried({ formKey, weights: typed })}
              onStage={stageWeights}
            />
          )}
          <WeightList weights={staged} onStage={canEdit ? stageWeights : undefined} />
          {before?.description && <Text size="sm">{before.description}</Text>}
          {policy && (
            <ObjectButtons object={policy} what={`path policy ${number}`}>
              {(close) => (
                <FieldsDialog
                  kind="path_policy"
                  what="path policy"
                  parent=""
                  object={policy}
                  rows={[]}
                  onClose={close}
                />
              )}
            </ObjectButtons>
          )}
        </Panel>
      </PanelRow>
      <RuleEditor
        title="Global path maps"
        kind="path_map"
        parent=""
        tenants={tenants}
        note="A tenant's own path maps come first."
      />
    </>
  );
}
