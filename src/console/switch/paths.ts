import type { RuleList } from '../../config/schema.ts';
import { idOfKey, listOfKey } from '../../openflow/rule.ts';
import { withQuery } from '../ui/urls.ts';

/** The flows tab of the page that the link is on. */
export function flowsUrl(filter: string): string {
  return withQuery('', { tab: 'flows', filter });
}

export function rulePath(dpid: string, list: RuleList): string {
  return `switch:${dpid},${list}`;
}

/** A rule, opened on a switch's page; without `page`, on the page that the link is on. */
export function ruleUrl(key: string, page = ''): string {
  const tab = listOfKey(key);
  return withQuery(page, tab === 'flows' ? { tab, flow: key } : { tab, [tab.slice(0, -1)]: String(idOfKey(key)) });
}
