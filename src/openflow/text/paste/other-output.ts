/** Output that is often pasted in place of a dump of flows, or beside one. */

const DUMP_FLOWS = 'give the output of ovs-ofctl dump-flows BRIDGE';

export interface OtherOutput {
  readonly name: string;
  /** What to do, if the text has nothing else. */
  readonly advice: string;
}

/** Each by its first line. It goes on until a prompt or a rule. */
const OUTPUTS: readonly (readonly [RegExp, name: string, advice?: string])[] = [
  [/^(?:[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$|ovs_version: )/, 'the output of ovs-vsctl show'],
  [
    /^(?:ufid:|flow-dump from |(?:[a-z_]+\([^\s]*\), ?)?(?:recirc_id|in_port|skb_priority|eth_type|eth)\()/,
    'a dump of datapath flows, which are a cache and not OpenFlow rules',
    `${DUMP_FLOWS}; one of these lines will do as a packet to trace`,
  ],
  [/^(?:system|netdev|dummy)@ovs-[\w-]+:/, 'the output of ovs-dpctl show'],
  [
    /^(?:Flow: \S+|bridge\("[^"]*"\)$)/,
    'the output of ofproto/trace',
    `${DUMP_FLOWS}; its Flow: line will do as a packet to trace`,
  ],
  [
    /^(?:Datapath: .*Pipeline: |(?:uuid=0x\w+, )?table=\d+ *\()/,
    "a list of OVN's logical flows",
    'give the output of ovs-ofctl dump-flows br-int',
  ],
  [/^OFPT_FEATURES_REPLY\b/, 'the output of ovs-ofctl show'],
  [/^_uuid +: /, "a list of rows of Open vSwitch's database"],
  [/^(?:id=\w+, state=|deviceId=of:)/, "ONOS's list of flows"],
  [/^<(?:\?xml|flow\b|table\b|input\b|!DOCTYPE|html\b)/i, 'XML or HTML'],
  [
    /^(?:meter:\w+ flow_count:|\d+: packet_count:|group_id=\d+,(?:duration|ref_count)=)/,
    'statistics of groups or meters',
  ],
  [/^(?:max_meter|band_types|capabilities):/, "a switch's features"],
  [/^(?:OFPST|NXST)_\w+ (?:request|reply)\b|^(?:OFPT|NXT|ONFT)_[A-Z_\d]+\b/, 'an OpenFlow message that holds no rule'],
];

/** `next` is the line below. */
export function otherOutputOf(text: string, next: string): OtherOutput | undefined {
  const isBridge = /^Bridge \S+$/.test(text) && /^(?:Port|Controller|fail_mode:|datapath_type:) /.test(next);
  const [, name, advice = DUMP_FLOWS] = (isBridge ? OUTPUTS[0] : OUTPUTS.find(([start]) => start.test(text))) ?? [];
  return name ? { name, advice } : undefined;
}

/** What programs print around a command's output, a line at a time. */
const CHATTER = [
  /^(?:% Total +% Received |Dload +Upload |(?:[\d.]+[kMG]? +){8}[\d-]+:[\d-]+:)/,
  /^(?:\[sudo\] password for |sudo: unable to resolve host |Password:|\S+'s password:)/,
  /^(?:Warning: Permanently added |(?:Shared c|C)onnection to \S+ closed|Default(?:ed|ing) container )/,
  /^(?:(?:real|user|sys)\s+\d+m[\d.,]+s|\^[CZ]|\(END\)|--More--.*)$/,
];

export const isChatter = (text: string): boolean => CHATTER.some((pattern) => pattern.test(text));
