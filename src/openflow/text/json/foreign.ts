/** JSON that holds no rules that Weft can read, told by its keys, and what to give in its place. */
import type { Input } from './input.ts';

export const ASK_OVS = 'give the output of ovs-ofctl dump-flows';
const ASK_RULES = 'give the reply of /stats/flow, /stats/groupdesc or /stats/meterconfig';

export const NOT_RULES =
  'this JSON holds no rules that Weft can read; give ovs-ofctl text, a reply or request of ofctl_rest, ' +
  "a FlowManager backup, or Weft's export of flows";

/** The keys that tell a document's kind come early in it. */
const HEAD = 20_000;

function kind(keys: string, reason: string): readonly [RegExp, string] {
  return [RegExp(`["'](?:${keys})["']\\s{0,9}:`), reason];
}

const KINDS = [
  kind('deviceId|treatment|criteria', `this is JSON from ONOS, which Weft does not read; ${ASK_OVS}`),
  kind(
    '(?:flow-node|opendaylight)-[\\w-]+:[\\w-]+|flow-name|ethernet-match|apply-actions|instruction|flowConfig|flowStatistics?',
    `this is JSON from OpenDaylight, which Weft does not read; ${ASK_OVS}`,
  ),
  kind(
    'idleTimeoutSec|idle_timeout_s|durationSeconds|instruction_apply_actions|dataLayerSource|ingress-port|cookieMask|' +
      `switch(?=["']: ?["'](?:\\w\\w:){7}\\w\\w["'])`,
    `this is JSON from Floodlight, which Weft does not read; ${ASK_OVS}`,
  ),
  kind(
    'ipBase|switchType|nodeNum',
    'this is a MiniEdit file, which holds a topology and no rules; give it to weft serve --demo, or to weft lab start --topology',
  ),
  kind(
    `(?:switch|vtn|host|slice|guard):[^"']{1,200}|(?:flows|groups|meters)(?=":\\s{0,9}\\[\\s{0,99}"[^"]{0,999}=)`,
    "this is Weft's config; load it with an import job, or give the lines of one switch's rules alone",
  ),
];

/** Why the document is not read, if it is of a known other kind. */
export function whyForeign(text: string): string | undefined {
  const head = text.slice(0, HEAD);
  return KINDS.find(([keys]) => keys.test(head))?.[1];
}

/** A key that tells each of ofctl_rest's other replies. The first that fits counts. */
const OTHER_REPLIES = Object.entries({
  bucket_stats: "groups' counters",
  band_stats: "meters' counters",
  flow_count: 'totals of flows',
  queue_id: 'queues',
  queues: 'queues',
  port_no: 'ports',
  table_id: 'tables',
  mfr_desc: "a switch's description",
  max_groups: 'what groups can do',
  max_meter: 'what meters can do',
  role: "the controller's role",
});

/** Why something that stands under a datapath ID is no rule. */
export function whyOtherReply(item: Input): string {
  const subject = OTHER_REPLIES.find(([key]) => item.has(key))?.[1];
  return subject ? `this is ofctl_rest's reply about ${subject}, which holds no rules; ${ASK_RULES}` : NOT_RULES;
}
