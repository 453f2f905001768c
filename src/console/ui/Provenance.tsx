import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Provenance, Source } from '../../api/v1/contract/provenance.ts';
import type { Column } from './DataTable.tsx';

const SOURCE_WORDS: Readonly<Record<Source, string>> = {
  openflow: 'OpenFlow',
  probes: 'probes',
  traffic: "Weft's rules",
  config: 'config',
  ovsdb: "its host's database",
  patch: 'patch ports',
  tunnel: 'tunnel ends',
  'iface-id': 'iface-id',
  'attached-mac': 'attached-mac',
  ovn: 'OVN',
  sflow: 'sFlow',
};

export function sourceWords({ sources = [] }: Provenance): string {
  return sources.map((source) => SOURCE_WORDS[source]).join(', ');
}

/** For the fact "Known from". */
export function KnownFrom({ of }: { of: Provenance }): ReactElement {
  return (
    <>
      {sourceWords(of)}
      {of.stale && ', as last read'}
      {of.evidence && (
        <Text c="dimmed" size="xs">
          {of.evidence}
        </Text>
      )}
    </>
  );
}

export const SOURCE_COLUMN: Column<Provenance> = {
  title: 'Source',
  width: 88,
  grow: 2,
  cell: (item) => sourceWords(item) + (item.stale ? ', as last read' : ''),
  sortBy: sourceWords,
};
