/** The change that the tour makes: a tenant for two spare hosts. It goes through the tray like any other. */
import { useMutation } from '@tanstack/react-query';
import type { DemoState } from '../../api/v1/contract/demo.ts';
import { api } from '../api/client.ts';
import { useLiveItem, useRevision } from '../live/useLive.ts';
import { type Staged, useTray } from '../tray/useTray.ts';

export const TENANT = 'tour';
const PATH = `vtn:${TENANT}`;
const LABELS = { add: `Add tenant ${TENANT}`, revert: `Revert the job that added tenant ${TENANT}` };

export interface TourChange {
  /** The tenant is in config. */
  readonly landed: boolean;
  /** The tray holds one of the tour's edits. */
  readonly staged: boolean;
  readonly error: Error | null;
  stage(what: keyof typeof LABELS): void;
  /** Takes the tour's edits out of the tray, unless they are already on their way. */
  withdraw(): void;
}

function addition(hosts: DemoState['hosts'], base: number | undefined): Staged {
  const ports = hosts.flatMap(({ name, dpid, port }) => {
    const node = name.replace('-', '');
    return [
      [`vexternal:${node}`, { switch: dpid, port: `eth${port}` }],
      [`vlink:${node}`, { vbridge: 'lan', node }],
    ];
  });
  const value = { description: 'Made by the guided tour', 'vbridge:lan': {}, ...Object.fromEntries(ports) };
  return { label: LABELS.add, edits: [{ method: 'add', params: { path: PATH, value, base } }] };
}

async function reversal(base: number | undefined): Promise<Staged> {
  const [job] = await api('GET /revisions', { query: { path: PATH, limit: 1 } });
  if (!job) throw new Error(`History no longer has the job that added tenant ${TENANT}.`);
  return { label: LABELS.revert, edits: [], wholesale: { method: 'revert', params: { job: job.id, base } } };
}

export function useTourChange(hosts: DemoState['hosts']): TourChange {
  const tray = useTray();
  const revision = useRevision();
  const own = tray.items.filter(({ label }) => Object.values(LABELS).includes(label));
  const { mutate, error } = useMutation({
    mutationFn: async (what: keyof typeof LABELS) => {
      if (own.length === 0) tray.stage(what === 'add' ? addition(hosts, revision) : await reversal(revision));
      tray.open();
    },
  });
  return {
    landed: useLiveItem('tenants', TENANT) !== undefined,
    staged: own.length > 0,
    error,
    stage: mutate,
    withdraw: () => tray.remove(...own.flatMap(({ id, job }) => (job ? [] : id))),
  };
}
