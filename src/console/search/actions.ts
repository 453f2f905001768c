/** The pages and actions of the search box. */
import type { Switch } from '../../api/v1/contract/network.ts';
import { apiUrl } from '../api/client.ts';
import { PAGES } from '../shell/pages.ts';
import { urlOf, withQuery } from '../ui/urls.ts';
import type { Entry } from './entry.ts';

/** Each by the label of the button that opens it. */
const FORMS: readonly [label: string, page: string, tab?: string][] = [
  ['Connect ports', '/tenants'],
  ['New tenant', '/tenants'],
  ['New guard', '/guards'],
  ['New domain', '/domains'],
  ['New trunk', '/trunks'],
  ['New slice', '/slices'],
  ['Add host', '/hosts'],
  ['New flow list', '/policy', 'flow-lists'],
  ['New profile', '/policy', 'policing'],
  ['New service', '/services', 'services'],
  ['New network', '/services', 'networks'],
  ['Mark a checkpoint', '/jobs', 'checkpoints'],
];

/** What else people call a page. Mininet's hosts are stations. */
const PAGE_WORDS: Readonly<Record<string, string>> = { '/hosts': 'hosts', '/stations': 'hosts' };

const ADD_FLOW = 'Add a flow on';

function action(title: string, target: Entry['target'], ...words: string[]): Entry {
  return { kind: 'Action', title, target, terms: { text: words } };
}

export function commandEntries(canEdit: boolean): Entry[] {
  const editing = [
    action('Open the change tray', { command: 'tray' }, 'changes submit'),
    action(`${ADD_FLOW}…`, { query: `${ADD_FLOW} ` }, 'new rule'),
    ...FORMS.map(([open, page, tab]) =>
      action(open, { to: withQuery(page, { ...(tab && { tab }), open }) }, 'new add create'),
    ),
  ];
  return [
    ...PAGES.map(
      ({ title, to }): Entry => ({ kind: 'Page', title, terms: { text: [PAGE_WORDS[to]] }, target: { to } }),
    ),
    ...(canEdit ? editing : []),
    action('Trace a packet', { to: '/trace' }),
    action('Export config', { download: apiUrl('GET /config/export', {}) }, 'download save'),
    action('Switch theme', { command: 'theme' }, 'light dark'),
    action('Keyboard shortcuts', { command: 'help' }, 'help keys'),
    action('Sign out', { command: 'signOut' }, 'log out logout'),
  ];
}

/** Only for a query that speaks of flows: otherwise each switch would be found twice. */
export function addFlowEntries(switches: readonly Switch[], query: string): Entry[] {
  if (!/\bflow\b/i.test(query)) return [];
  return switches.map(({ dpid, name }) => ({
    kind: 'Action',
    title: `${ADD_FLOW} ${name}`,
    terms: { text: ['new'], dpids: [dpid] },
    target: { to: withQuery(urlOf.switch(dpid), { tab: 'flows', open: 'Add flow' }) },
  }));
}
