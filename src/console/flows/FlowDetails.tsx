import { CloseButton, Group, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import type { FlowRow } from '../../api/v1/contract/rules.ts';
import { formatFlow, type Names, parseHeldFlow } from '../../openflow/text/index.ts';
import { formatBitRate, formatBytes, formatCount, formatDuration, formatPacketRate } from '../ui/format.ts';
import { Facts, Panel } from '../ui/Page.tsx';
import { AsWritten } from './AsWritten.tsx';
import { CopyButton } from './CopyButton.tsx';
import { LogicalFacts } from './LogicalFacts.tsx';
import { OwnerLabel } from './OwnerLabel.tsx';
import { RuleBlock } from './RuleCode.tsx';
import { StagedVersion } from './StagedMark.tsx';
import type { StagedRule } from './staged-rules.ts';

interface Props {
  row: FlowRow;
  staged: StagedRule | undefined;
  live: boolean;
  names: Names;
  actions: ReactNode;
  onClose: () => void;
}

export function FlowDetails({ row, staged, live, names, actions, onClose }: Props): ReactElement {
  const timeouts = Object.entries({ idle: row.idleTimeout, hard: row.hardTimeout }).filter(
    ([, seconds]) => seconds > 0,
  );
  const identity = {
    Owner: live ? <OwnerLabel owner={row.owner} purpose={row.purpose} /> : undefined,
    Cookie: row.cookie === '0x0' ? '0' : `${row.cookie} (${BigInt(row.cookie)})`,
    Timeouts: timeouts.map(([kind, seconds]) => `${kind} ${seconds} s`).join(', ') || 'none',
  };
  const traffic = {
    Counted: `${formatCount(row.packets)} packets, ${formatBytes(row.bytes)}`,
    Rate: `${formatPacketRate(row.packetRate)}, ${formatBitRate(row.bitRate)}${live ? '' : ' on average'}`,
    Age: formatDuration(row.seconds * 1000),
  };
  const buttons = (
    <>
      {actions}
      <CopyButton text={() => row.text} />
      <CloseButton size="sm" aria-label="Close the flow" onClick={onClose} />
    </>
  );
  return (
    <Panel
      title={`Flow in table ${(!live && names.tables?.get(row.table)) || row.table}`}
      actions={buttons}
      padded
      flex="none"
      mah="45%"
    >
      <RuleBlock text={live ? formatFlow(parseHeldFlow(row.text), names) : row.text} />
      <StagedVersion staged={staged} />
      <AsWritten text={row.written} />
      {row.logical && <LogicalFacts flow={row.logical} />}
      {row.opaque && (
        <Text size="sm">
          Weft cannot decode a part of this flow. It shows that part as bytes and writes it back unchanged.
        </Text>
      )}
      <Group align="start" style={{ gap: '4px 40px' }}>
        <Facts facts={identity} />
        <Facts facts={traffic} />
      </Group>
    </Panel>
  );
}
