import type { RuleList } from '../../config/schema.ts';
import { withQuery } from '../ui/urls.ts';

/** The flows tab of the page that the link is on. */
export function flowsUrl(filter: string): string {
  return withQuery('', { tab: 'flows', filter });
}

export function rulePath(dpid: string, list: RuleList): string {
  return `switch:${dpid},${list}`;
}
