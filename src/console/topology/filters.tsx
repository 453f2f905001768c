import { type ComponentProps, memo, type ReactElement } from 'react';
import type { Provenance } from '../../api/v1/contract/provenance.ts';
import { useLive } from '../live/useLive.ts';
import { FilterSelect, switchOptions } from '../ui/FilterSelect.tsx';
import { compareText } from '../ui/format.ts';
import { sourceWords } from '../ui/Provenance.tsx';
import { useUrlState } from '../ui/useUrlState.ts';

const namesOf = (items: readonly { name: string }[]): string[] => items.map(({ name }) => name).sort(compareText);

/** Its page renders with every reading of load, and it may have a thousand options. */
export const TenantFilter = memo(function TenantFilter(): ReactElement {
  return <FilterSelect label="Tenant" all="All tenants" options={namesOf(useLive('tenants'))} />;
});

export function DomainFilter(): ReactElement {
  return <FilterSelect label="Domain" all="All domains" options={namesOf(useLive('domains'))} />;
}

/** It shows only where there is a choice, or where the URL has made one. */
function SparseFilter({ label, all, options }: ComponentProps<typeof FilterSelect>): ReactElement | null {
  const [chosen] = useUrlState(label.toLowerCase());
  return options.length > 1 || chosen ? <FilterSelect label={label} all={all} options={options} /> : null;
}

export function HostFilter(): ReactElement {
  return <SparseFilter label="Host" all="All hosts" options={namesOf(useLive('hosts'))} />;
}

export function SourceFilter({ of }: { of: readonly Provenance[] }): ReactElement {
  const sources = [...new Set(of.flatMap(({ sources = [] }) => sources))];
  const options = sources.map((value) => ({ value, label: sourceWords({ sources: [value] }) }));
  return <SparseFilter label="Source" all="All sources" options={options} />;
}

export const isFrom = ({ sources = [] }: Provenance, source: string): boolean =>
  !source || sources.some((one) => one === source);

export function SwitchFilter(): ReactElement {
  return <FilterSelect label="Switch" all="All switches" options={switchOptions(useLive('switches'))} />;
}
