import { describe, expect, test } from 'vitest';
import { readRules, readRulesOffline } from '../index.ts';
import { dumped, notesIn, rulesIn, switchesIn } from './paste.testkit.ts';

const [A, B] = ['priority=7,arp actions=output:3', 'priority=2,ip actions=drop'];
const HEADER = 'NXST_FLOW reply (xid=0x4):';
const VCONN = '2026-03-02T10:11:12.131Z|00042|vconn|DBG|';
const OFCTRL = '2026-03-02T10:11:12.131Z|00042|ofctrl|DBG|';

describe('several switches stay apart', () => {
  test.each([
    [
      'dump commands',
      ['$ ovs-ofctl dump-flows left', dumped(A), '$ sudo ovs-ofctl -O OpenFlow13 dump-flows right', dumped(B)],
      ['left', 'right'],
    ],
    [
      'the prompt of root',
      ['# ovs-ofctl dump-flows left', dumped(A), '# ovs-ofctl dump-flows right', dumped(B)],
      ['left', 'right'],
    ],
    [
      'a filter at the prompt of root',
      ['# ovs-ofctl dump-flows a', dumped(A), "# ovs-ofctl dump-flows b | grep 'ip '", dumped(B)],
      ['a', 'b'],
    ],
    [
      'a command from afar',
      [`ovs-ofctl add-flow br0 "${A}"`, `ssh hv2 ovs-ofctl add-flow br0 "${B}"`],
      ['br0', 'hv2/br0'],
    ],
    [
      'machines above commands',
      ['On host A:', `$ ovs-ofctl add-flow br0 "${A}"`, 'On host B:', `$ ovs-ofctl add-flow br0 "${B}"`],
      ['host A/br0', 'host B/br0'],
    ],
    ['comments that only name them', ['# Switch s1', A, '# Switch s2', B], ['s1', 's2']],
    [
      'the connections of a log',
      [A, B].flatMap((rule, at) => [
        `${VCONN}unix#${at}: received: OFPT_FLOW_MOD (xid=0x2): ADD ${rule}`,
        `${VCONN}s${at}<->unix#${at}: 1 flow_mods`,
      ]),
      ['s0', 's1'],
    ],
    ['Mininet', ['*** s1 -----', dumped(A), '*** s2 -----', dumped(B)], ['s1', 's2']],
    [
      'hosts in prompts',
      ['root@hv1:~# ovs-ofctl dump-flows br-int', dumped(A), '[root@hv2 ~]# ovs-ofctl dump-flows br-int', dumped(B)],
      ['hv1/br-int', 'hv2/br-int'],
    ],
    [
      'hosts in commands',
      [`ssh -p 22 me@hv1 "ovs-ofctl add-flow br0 '${A}'"`, `docker exec -it hv2 ovs-ofctl add-flow br0 "${B}"`],
      ['hv1/br0', 'hv2/br0'],
    ],
    [
      'hosts in headings',
      ['Node 1:', '$ ovs-ofctl dump-flows br0', dumped(A), 'Node 2:', '$ ovs-ofctl dump-flows br0', dumped(B)],
      ['Node 1/br0', 'Node 2/br0'],
    ],
    ['files of grep', [`a.txt:${dumped(A)}`, `dumps/b.txt:12:${dumped(B)}`], ['a.txt', 'dumps/b.txt']],
    ['files of head', ['==> a.txt <==', A, '', '==> b.txt <==', B], ['a.txt', 'b.txt']],
    [
      'hosts below one command',
      ['$ pdsh ovs-ofctl dump-flows br0', `hv1: ${dumped(A)}`, `hv2: ${dumped(B)}`],
      ['hv1/br0', 'hv2/br0'],
    ],
    ['hosts of pdsh', [`hv1: ${dumped(A)}`, `hv2: ${dumped(B)}`], ['hv1', 'hv2']],
    ['drawn headings', ['===== br-int =====', dumped(A), '--- br-ex ---', dumped(B)], ['br-int', 'br-ex']],
    ['underlined headings', ['Switch one', '----------', A, 'Switch two', '----------', B], ['one', 'two']],
    ['headings in words', ['Flows on s1:', A, 'Flows on s2:', B], ['s1', 's2']],
    ['comments above dumps', ['# s1', dumped(A), '# s2', dumped(B)], ['s1', 's2']],
    [
      'a loop that prints names',
      ['$ for b in s1 s2; do echo $b; ovs-ofctl dump-flows $b; done', 's1', dumped(A), 's2', dumped(B)],
      ['s1', 's2'],
    ],
    ['before and after', ['Before:', dumped(A), 'After:', dumped(B)], ['Before', 'After']],
    ['a first dump with no name', [dumped(A), 's2', dumped(B)], ['unnamed', 's2']],
    ['dumps with no names', [HEADER, dumped(A), HEADER, dumped(B)], ['unnamed', 'dump 2']],
    [
      'JSON after curl',
      [
        '$ curl localhost:8080/stats/flow/1',
        '{"1": [{"priority": 7, "match": {"dl_type": 2054}, "actions": ["OUTPUT:3"]}]}me@pc:~$ curl localhost:8080/stats/flow/2',
        '{"2": [{"priority": 2, "match": {"dl_type": 2048}, "actions": []}]}',
      ],
      ['1', '2'],
    ],
  ])('by %s', (_, lines, [first = '', second = '']) => {
    expect(switchesIn(lines)).toEqual({ [first]: [A], [second]: [B] });
    expect(rulesIn(lines)).toEqual([expect.stringContaining(`2 switches (${first}, ${second}); choose one`)]);
  });

  test.each([
    ['headings of tables', ['Table 0:', dumped(A), '=== table 0 again ===', dumped(B)]],
    ['comments', [A, '# check with:', '# ovs-ofctl dump-flows br0', '# switch: access ports', '# from br-ex', B]],
    [
      'sentences above commands',
      [
        'Here are some:',
        '$ ovs-ofctl dump-flows br0 arp',
        dumped(A),
        'And here are more:',
        '$ ovs-ofctl dump-flows br0 ip',
        dumped(B),
      ],
    ],
    [
      'other output',
      [
        '$ sudo ovs-ofctl dump-flows s1 | wc -l',
        '2',
        '$ time sudo ovs-ofctl dump-flows s1',
        '[sudo] password for me:',
        'The output is:',
        HEADER,
        dumped(A),
        '^C',
        'real 0m0.01s',
        `$ ovs-ofctl add-flow s1 "${B}"`,
      ],
    ],
    ['spellings of an argument', ['B=$1', `ovs-ofctl add-flow $B "${A}"`, `ovs-ofctl add-flow "$1" "${B}"`]],
    [
      'a file that is shown and then loaded',
      ['$ cat f', A, '$ ovs-ofctl del-flows br0', '$ ovs-ofctl add-flows br0 f', `$ ovs-ofctl add-flow br0 "${B}"`],
    ],
    ['headings of purposes', ['ARP rules:', A, 'All the rest:', B]],
    ['a long reply', [`${HEADER} flags=[more]`, dumped(A), HEADER, dumped(B)]],
    [
      'a bridge by name and by socket',
      [`ovs-ofctl add-flow br0 "${A}"`, `ovs-ofctl add-flow unix:/run/ovs/br0.mgmt "${B}"`],
    ],
    ['rules beside one command', [A, `ovs-ofctl add-flow br0 "${B}"`]],
    [
      'a script that ends by dumping another bridge',
      [`ovs-ofctl add-flow a "${A}"`, `ovs-ofctl add-flow a "${B}"`, 'ovs-ofctl dump-flows b'],
    ],
  ])('but %s do not part one', (_, lines) => expect(rulesIn(lines)).toEqual([A, B]));

  test("Mininet's dpctl writes to all, and another switch's bad line stops nothing", () => {
    const lines = [
      `mininet> dpctl add-flow "${A}"`,
      '*** s1 ---',
      `mininet> sh ovs-ofctl add-flow s1 "${B}"`,
      'mininet> s2 ovs-ofctl add-flow s2 actions=fly',
    ];
    expect(switchesIn(lines)).toEqual({ s1: [A, B], s2: [expect.stringMatching(/^line 4, .*"fly"/), A] });
  });

  test.each(['for b in s1 s2; do ovs-ofctl dump-flows $b; done', 'ovs-ofctl dump-flows s1; ovs-ofctl dump-flows s2'])(
    'dumps that nothing parts are refused: %s',
    (command) => expect(rulesIn([`$ ${command}`, dumped(A), dumped(B)])[0]).toMatch(/^line 1, .*several bridges/),
  );

  test('an error takes back only the command of the bridge that it names', () => {
    const lines = [
      `$ ovs-ofctl add-flow a "${A}"; ovs-ofctl add-flow b "${B}"`,
      'ovs-ofctl: b is not a bridge or a socket',
    ];
    expect(rulesIn(lines, { switch: 'a' })).toEqual([A]);
  });

  test('a switch that the text lacks is an error', () => {
    expect(rulesIn(['*** s1 ---', A], { switch: 's9' })).toEqual([expect.stringMatching(/no switch "s9", only s1/)]);
  });
});

describe('text with no rule', () => {
  test.each([
    [''],
    [' \n# priority=1,actions=drop\n'],
    [HEADER],
    [`$ ovs-ofctl dump-flows br0\n${HEADER}`],
    ['me@pc:~$ sudo ovs-ofctl dump-flows br0\nme@pc:~$'],
    ['mininet> dpctl dump-flows\n*** s1 ------'],
    ['$ ovs-appctl bridge/dump-flows br0\nduration=1s, n_packets=0, n_bytes=0, priority=180000,udp,actions=NORMAL'],
    ['# ovs-ofctl add-flows br0 this-file\n# nothing yet'],
    ['{"1": []}'],
  ])('may be empty: %j', (text) => expect(rulesIn(text, { kind: 'flow' })).toEqual([]));

  test.each([
    ...[
      '$ ovs-ofctl dump-flows br0',
      '$ ovs-ofctl dump-flows\n$',
      '$ ovs-ofctl dump-flows br0\n$ ovs-ofctl dump-ports br0',
      '$ ovs-ofctl dump-flows br0\n$\n$ ovs-ofctl dump-flows br0\novs-ofctl: br0: failed to connect to socket',
      '$ ovs-ofctl dump-flows br0\n^C\n$',
      '==> saved.txt <==',
      'hv1 | CHANGED | rc=0 >>',
      `# ovs-ofctl dump-flows br0 | grep -v "NORMAL"\n${HEADER}`,
      `$ cat saved.txt | head -1\n${HEADER}`,
      `${HEADER}\n# (output omitted)`,
      'duration=1s, n_packets=0, n_bytes=0, priority=180000,udp,actions=NORMAL',
      '$ curl localhost:8080/stats/groupdesc/1\n{"1": []}',
      `$ curl -d '{"table_id": 3}' localhost:8080/stats/flow/1\n{"1": []}`,
      '# docker exec ovs /usr/bin/ovs-ofctl mod-flows br0 actions=drop',
    ].map((text) => [text, 'no rule was found']),
    ['$ ovs-ofctl dump-flows br0 | grep tcp\n$', 'no rule was found'],
    ['$ ovs-ofctl dump-flows br0 > saved\n$', 'no rule was found'],
    [`$ ovs-ofctl dump-flows br0 | head -1\n${HEADER}`, 'no rule was found'],
    [`${HEADER}\n...`, 'no rule was found'],
    [`${HEADER} flags=[more]`, 'no rule was found'],
    ['OFPST_GROUP_DESC reply (OF1.3) (xid=0x2):', 'no rule was found'],
    ['$ ovs-ofctl dump-flows br9\novs-ofctl: br9 is not a bridge or a socket\n$', 'an error message'],
    [`*** s1 ---\n${VCONN}unix:/run/s1.mgmt: version negotiation failed`, 'a log'],
    ['mininet> dpctl del-flows\n*** s1 ---', 'only deletes'],
    ['#!/bin/sh\necho done', 'no rule was found'],
    ['# ovs-ofctl add-flow br0 actions=drop', 'if the # is a prompt'],
    [`ovs-ofctl add-flow br0 "${A}"\novs-ofctl del-flows br0`, 'deletes all the rules'],
    ['Mar  2 10:11:12 hv1 systemd[1]: Started Open vSwitch.', 'a log'],
    [
      '0a1b2c3d-0000-4000-8000-123456789abc\n    Bridge br0\n        Port br0\n            Interface br0',
      'ovs-vsctl show',
    ],
    ['    Bridge "br0"\n        Port "eth1"', 'ovs-vsctl show'],
    [
      '$ ovs-dpctl dump-flows\nrecirc_id(0),in_port(2),eth(),eth_type(0x0806), packets:1, bytes:42, used:1.2s, actions:3',
      'datapath flows',
    ],
    ['Flow: in_port=1,dl_type=0x0000\n\nbridge("br0")\n 0. in_port=1, priority 5\n    output:2', 'ofproto/trace'],
    ['  table=0 (ls_in_port_sec_l2), priority=100  , match=(vlan.present), action=(drop;)', 'logical flows'],
    ['{"flows": [{"deviceId": "of:0000000000000001", "appId": "org.onosproject.core", "treatment": {}}]}', 'ONOS'],
  ])('is an error: %j', (text, words) =>
    expect(rulesIn(text, { kind: 'flow' })).toEqual([expect.stringContaining(words)]),
  );
});

describe('logs', () => {
  test("a message has its own words for a flow's settings", () => {
    const text = `${VCONN}tcp:127.0.0.1:6653: received: OFPT_FLOW_MOD (OF1.3) (xid=0x9): ADD table:3 priority=4,ip cookie:0x1f idle:10 hard:20 buf:0x101 out_port:0 out_group:0 send_flow_rem actions=drop`;
    expect(rulesIn(text)).toEqual([
      'cookie=0x1f, table=3, idle_timeout=10, hard_timeout=20, send_flow_rem priority=4,ip actions=drop',
    ]);
  });

  test("ovn-controller's cookies are hexadecimal, and what it removes is gone", () => {
    const flow = (what: string, priority: number): string =>
      `${OFCTRL}${what} flow: cookie=10, table_id=8, priority=${priority}, ip, actions=drop`;
    const lines = [
      flow('ofctrl_add_flow', 1),
      flow('adding installed', 2),
      flow('removing installed', 1),
      flow('dropping duplicate', 3),
    ];
    expect(rulesIn(lines)).toEqual(['cookie=0x10, table=8, priority=2,ip actions=drop']);
  });

  test('a change that was refused, or not sent, is left out', () => {
    const add = (xid: number, rule: string): string => `OFPT_FLOW_MOD (OF1.3) (xid=0x${xid}): ADD ${rule}`;
    const lines = [
      `${VCONN}unix#1: received: ${add(1, B)}`,
      `${VCONN}unix#1: received: ${add(2, A)}`,
      `${VCONN}unix#1: sent (Success): OFPT_ERROR (OF1.3) (xid=0x1): OFPFMFC_TABLE_FULL`,
      add(1, B),
      `${VCONN}unix#1: sent (Broken pipe): ${add(3, 'actions=drop')}`,
    ];
    expect(rulesIn(lines)).toEqual([A]);
    expect(notesIn(lines)).toContain('Left out, line 1: a change that failed, as the text goes on to tell');
  });

  test('a command that failed at its prompt is left out', () => {
    const lines = [
      `$ ovs-ofctl add-flow br0 "${B}"`,
      'ovs-ofctl: br0: failed to connect to socket',
      `$ sudo ovs-ofctl add-flow br0 "${A}"`,
    ];
    expect(rulesIn(lines)).toEqual([A]);
  });

  test('a flow in unknown words is refused, since it may have been deleted', () => {
    expect(rulesIn(`2026-03-02 10:11:12.131 77 DEBUG agent.flows [-] Dropping stale ${A}`)).toEqual([
      expect.stringMatching(/^line 1, column 50: this line of a log/),
    ]);
  });

  test('an error points into the line as it was pasted', () => {
    const line = `${VCONN}unix#1: received: OFPT_FLOW_MOD (xid=0x2): ADD idle:5 actions=fly`;
    expect(readRules(line).errors).toMatchObject([{ line: 1, column: line.indexOf('fly') + 1 }]);
  });
});

describe('what follows the longest line is joined only if it is its tail', () => {
  const toPort = dumped('priority=1,ip actions=output:vm1');
  test.each(['EOF', 's2', 'FLOW', 'compute', 'Any idea why this fails?', 'Table 1:'])('%s', (line) => {
    const { entries, errors, names } = readRulesOffline(
      [toPort, line, dumped('actions=drop')].join('\n'),
      {},
      { allSwitches: true },
    );
    expect([entries.length, [...(names.ports?.values() ?? [])]]).toEqual([2, ['vm1']]);
    expect(errors.filter((error) => error.line !== 2)).toEqual([]);
  });

  test('a tail is a guess', () => {
    const lines = [dumped('priority=1,ip actions=write_metadata:0x1/0xff'), 'ff'];
    expect(rulesIn(lines)).toEqual(['priority=1,ip actions=write_metadata:0x1/0xffff']);
    expect(notesIn(lines)).toEqual([expect.stringMatching(/^Guessed, lines 1-2: a terminal cut/)]);
  });
});

test("other commands' output is passed over, but a bad rule in it is not", () => {
  const lines = [
    'mininet> h1 ping -c1 h2',
    '64 bytes from 10.0.0.2: icmp_seq=1 ttl=64',
    '$ ./show-flows',
    dumped(A),
    '$ antctl get of',
    'prioirty=1,actions=drop',
  ];
  expect(rulesIn(lines)).toEqual([expect.stringMatching(/^line 6, column 1: unknown field "prioirty"/), A]);
});

test("curl's progress meter is no prompt", () => {
  const meter = [
    '  % Total    % Received % Xferd  Average Speed',
    '      Dload  Upload   Total',
    '100  70  100  70  0  0  9k  0 --:--:-- --:--:-- --:--:-- 9k',
  ];
  expect(rulesIn([...meter, '{"1": [{"priority": 2, "match": {"dl_type": 2048}, "actions": []}]}'])).toEqual([B]);
});

test('a prefix is found before the plainest rule, and actions on a line of their own are a new word', () => {
  expect(rulesIn(['s1.txt: actions=NORMAL', 's1.txt:2:# a comment'])).toEqual(['actions=NORMAL']);
  expect(rulesIn([dumped('priority=2,ip'), 'actions=drop'])).toEqual([B]);
});

test('a field is never taken for a prefix', () => {
  expect(rulesIn('nw_dst: priority=1,actions=drop')).toEqual([expect.stringMatching(/^line 1, /)]);
});

test('hidden flows are left out, and a priority that is merely too large is refused', () => {
  const lines = ['priority=180007,ip', 'priority=15790320', 'priority=9'].map(
    (match) => `duration=3s, n_packets=0, n_bytes=0, ${match},actions=NORMAL`,
  );
  expect(
    rulesIn([...lines, 'table_id=254, duration=3s, n_packets=0, n_bytes=0, priority=2,recirc_id=0,actions=drop']),
  ).toEqual(['priority=9 actions=NORMAL']);
  expect(rulesIn('priority=180007,actions=drop')).toEqual([expect.stringContaining('too large')]);
});

describe('tables with names and no numbers', () => {
  const firstOf = (lines: string[], firstTable?: string) =>
    readRulesOffline(lines.join('\n'), {}, { firstTable }).firstTables;
  const rules = ['table=Jail, actions=drop', 'table=Out, actions=output:1', 'table=In, ip actions=ct(table=Out)'];

  test('packets start in the one that leads to the others, and a note says so', () => {
    expect(firstOf(rules)).toEqual(['In']);
    expect(notesIn(rules)).toEqual(['Guessed, line 3: In is table 0, in which packets start']);
  });

  test('two that lead on leave it open, until one is chosen', () => {
    const lines = [...rules, 'table=Side, actions=goto_table:Out'];
    expect([firstOf(lines), firstOf(lines, 'Side')]).toEqual([['In', 'Side'], ['Side']]);
    expect(rulesIn(lines, { firstTable: 'Sied' })[0]).toMatch(/cannot start in "Sied".*did you mean "Side"/);
  });

  test('a table 0 leaves nothing to guess', () => expect(notesIn([...rules, 'actions=resubmit(,In)'])).toEqual([]));
});
