import { memo, type ReactElement } from 'react';
import { useLive } from '../live/useLive.ts';
import { FilterSelect, switchOptions } from '../ui/FilterSelect.tsx';
import { compareText } from '../ui/format.ts';

const namesOf = (items: readonly { name: string }[]): string[] => items.map(({ name }) => name).sort(compareText);

/** Its page renders with every reading of load, and it may have a thousand options. */
export const TenantFilter = memo(function TenantFilter(): ReactElement {
  return <FilterSelect label="Tenant" all="All tenants" options={namesOf(useLive('tenants'))} />;
});

export function DomainFilter(): ReactElement {
  return <FilterSelect label="Domain" all="All domains" options={namesOf(useLive('domains'))} />;
}

export function SwitchFilter(): ReactElement {
  return <FilterSelect label="Switch" all="All switches" options={switchOptions(useLive('switches'))} />;
}
