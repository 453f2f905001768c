import { useMemo } from 'react';
import type { Station } from '../../api/v1/contract/network.ts';
import { useLive, useLiveItem } from '../live/useLive.ts';
import { type StagedObject, stagedObjects } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { type Attachment, attachmentsOf } from './attachments.ts';
import { type Part, partsOf } from './parts.ts';

interface TenantView {
  /** `undefined` if neither the server nor the tray has it. */
  readonly tenant?: StagedObject<'vtn'>;
  readonly parts: readonly Part[];
  readonly attachments: readonly Attachment[];
  readonly stations: readonly Station[];
}

export function useTenant(name: string): TenantView {
  const config = useStagedConfig();
  const live = useLiveItem('tenants', name);
  const all = useLive('stations');
  const parts = useMemo(() => partsOf(config, name, live), [config, name, live]);
  return {
    tenant: useMemo(() => stagedObjects(config, '', 'vtn').find((each) => each.name === name), [config, name]),
    parts,
    attachments: useMemo(() => attachmentsOf(config, name, parts), [config, name, parts]),
    stations: useMemo(() => all.filter(({ vtn }) => vtn === name), [all, name]),
  };
}
