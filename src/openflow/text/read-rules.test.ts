import { describe, expect, test } from 'vitest';
import { decodeText, formatEntry, type Names, readRules, readRulesOffline, readTogether, TextError } from './index.ts';

const CLEAN = [
  'table=1, priority=10,tcp,in_port=1,nw_dst=192.0.2.100,tp_dst=8080 actions=ct(commit,zone=5),output:22',
  'priority=0 actions=resubmit(,1)',
];
const DUMP = [
  ' cookie=0x0, duration=9.5s, table=1, n_packets=18446744073709551615, n_bytes=60, priority=10,tcp,in_port=1,nw_dst=192.0.2.100,tp_dst=8080 actions=ct(commit,zone=5),output:22',
  ' cookie=0x0, duration=9.5s, table=0, n_packets=0, n_bytes=0, priority=0 actions=resubmit(,1)',
];
const NAMES: Names = { ports: new Map([[1, 'a-1']]), tables: new Map([[1, 'acl']]) };

function printed(text: string, names?: Names): string[] {
  const { entries, errors } = readRules(text, names);
  return [...errors.map(({ message }) => message), ...entries.map((entry) => formatEntry(entry))];
}

const cutAt = (width: number, lines: string[]): string =>
  lines.flatMap((line) => line.match(new RegExp(`.{1,${width}}`, 'g'))).join('\n');

describe('a paste gives the same rules as the clean file', () => {
  test.each([
    ['CRLF, blank lines and comments', `# rules\r\n\r\n${CLEAN[0]} # web\r\n  \r\n${CLEAN[1]}\r\n`],
    [
      'reply headers',
      `NXST_FLOW reply (xid=0x4): flags=[more]\n${DUMP[0]}\nOFPST_FLOW reply (OF1.3) (xid=0x2):\n${DUMP[1]}`,
    ],
    [
      'lines wrapped at commas',
      DUMP.map((line) => line.replace(/(,| )(?=priority|zone|actions|output)/g, '$1\n      ')).join('\n'),
    ],
    ['lines wrapped without an indent', DUMP.map((line) => line.replace(/ (?=priority|actions)/g, '\n')).join('\n')],
    ['backslashes', CLEAN.map((line) => line.replace(',tcp', ',\\\n  tcp')).join('\n')],
    ['table_id', CLEAN.join('\n').replace('table=', 'table_id=')],
    ['names', CLEAN.join('\n').replace('table=1', 'table=acl').replace('in_port=1', 'in_port="a-1"')],
    ['a numbered list in a code fence', `\`\`\`text\n1. ${CLEAN[0]}\n2. ${CLEAN[1]}\n...\n\`\`\``],
    ['colour', CLEAN.join('\n').replace('priority=', '\x1b[36mpriority=\x1b[0m')],
    ['a script', CLEAN.map((line) => `sudo ovs-ofctl -O OpenFlow13 add-flow br0 "${line}"`).join('\n')],
  ])('%s', (_, text) => expect(printed(text, NAMES)).toEqual(CLEAN));

  test.each([
    '$ ovs-ofctl dump-flows br0 table=1',
    'root@host:~# ovs-ofctl dump-flows br0',
    '[root@host ~]# ovs-ofctl dump-flows br0 | grep priority=10',
    '(venv) me@host:/srv$ sudo ovs-ofctl dump-flows br0',
    'mininet> dpctl dump-flows\n*** s1 ------',
    'PS C:\\Users\\me> ovs-ofctl dump-flows br0',
    'sh-4.4# ovs-appctl bridge/dump-flows br0',
  ])('after %s', (prompt) => expect(printed(`${prompt}\n${DUMP.join('\n')}\nroot@host:~# `)).toEqual(CLEAN));

  test('a terminal of any width', () => {
    for (let width = 40; width < 180; width++) expect(printed(cutAt(width, DUMP)), `width ${width}`).toEqual(CLEAN);
  });
});

describe('nothing is passed over in silence', () => {
  test.each([
    ['ip,nw_dst=192.0.2.1\npriority=5,actions=drop', /^line 1, column 20: actions= is missing/],
    ['priority=5,actions=drop\nhello', /^line 2, column 1: unknown field "hello"/],
    ['$ ovs-ofctl del-flows br0', /^line 1, column 1: this text only deletes/],
    ['$ ovs-ofctl mod-flows br0 ip,actions=drop', /only deletes or modifies/],
    ['\n  priority=1,\n      ip,nw_src=1.2.3\n      actions=drop', /^line 3, column 17: "1.2.3" is not/],
    ['in_port="vm-1" actions=drop', /no port is named "vm-1"/],
    ['delete cookie=5', /give it a mask/],
  ])('%j', (text, message) =>
    expect(readRules(text).errors).toMatchObject([{ message: expect.stringMatching(message) }]),
  );

  test('a rule behind a quotation mark is not taken for a command', () => {
    const { entries, errors } = readRules('> ip,nw_dst=192.0.2.1\n> priority=1 actions=drop');
    expect(entries.length + errors.length).toBe(2);
  });
});

test('an entry has its line and its statistics', () => {
  expect(readRules(`\n${DUMP[0]}`).entries).toMatchObject([
    { line: 2, packets: 2n ** 64n - 1n, bytes: 60n, duration: 9.5 },
  ]);
});

test('flows, groups, meters and commands may be mixed', () => {
  const lines = [
    'delete_strict priority=1,ip',
    'modify arp actions=NORMAL',
    'group_id=1,type=all,bucket=actions=output:1',
    'meter=1 pktps bands=type=drop rate=1',
    'flow add actions=drop',
    'flow delete',
    'group delete group_id=all',
    'group remove_bucket group_id=1,command_bucket_id=last',
    'packet-out in_port=CONTROLLER packet=0102 actions=output:1',
  ];
  expect(printed(lines.join('\n').replace('bands=', 'bands=\n').replace(',bucket', ',\n bucket'))).toEqual(lines);
});

test('lines that merely have the same length are not taken for wrapped ones', () => {
  const flow = 'priority=1,ip,nw_dst=192.0.2.1 actions=output:1';
  const group = 'group_id=1000,type=all,bucket=actions=output:22';
  const lines = [flow, 'delete arp', flow, 'group_id=2,type=all', group, 'ip actions=drop'];
  expect(group).toHaveLength(flow.length);
  expect(printed(lines.join('\n'))).toEqual(lines);
});

describe('with no switch', () => {
  test('names get numbers that the text does not use, in pipeline order, and print back', () => {
    const lines = [
      'table=Root, actions=goto_table:Second',
      'table=Last, in_port="vm-1" actions=output:65279',
      'table=Second, actions=resubmit(,1),output:tap0,goto_table:Last',
    ];
    const { entries, errors, names } = readRulesOffline(lines.join('\n'));
    expect(errors).toEqual([]);
    expect(Object.fromEntries(names.tables ?? [])).toEqual({ 0: 'Root', 2: 'Second', 3: 'Last' });
    expect(Object.fromEntries(names.ports ?? [])).toEqual({ 65278: 'vm-1', 65277: 'tap0' });
    expect(entries.map((entry) => formatEntry(entry, names))).toEqual(lines);
  });

  test('a misspelled action does not become a port', () => {
    expect(readRulesOffline('actions=nromal').errors).toMatchObject([{ reason: expect.stringMatching(/"NORMAL"/) }]);
  });

  test('two texts share their stand-ins', () => {
    const { files } = readTogether(['actions=output:a,output:b', 'in_port=b actions=drop'] as const);
    expect(files.map(({ entries }) => entries.map((entry) => formatEntry(entry)))).toEqual([
      ['actions=output:65279,output:65278'],
      ['in_port=65278 actions=drop'],
    ]);
  });
});

describe('decodeText', () => {
  const text = 'in_port="é" actions=drop\n';
  test.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE', Buffer.from(text, 'utf16le')],
    ['UTF-16LE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(text, 'utf16le').swap16()],
    ['UTF-16BE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('%s', (_, bytes) => expect(decodeText(bytes)).toBe(text));

  test('another code page is refused in a rule, and harmless in a comment', () => {
    expect(() => decodeText(Buffer.from(`\n${text}`, 'latin1'))).toThrow(/line 2, column 10: .*not UTF-8/);
    expect(printed(decodeText(Buffer.from('actions=drop # café', 'latin1')))).toEqual(['actions=drop']);
  });

  test('a binary file is refused', () => {
    expect(() => decodeText(Uint8Array.of(0x1f, 0x8b, 8, 0, 1, 2, 3, 4))).toThrow(TextError);
  });
});

test.each([
  ['a rule too long for any message', `actions=${'1,'.repeat(300_000)}1`, 'at most 400,000 characters'],
  ['brackets like a prompt', `[${'@'.repeat(390_000)}`, 'unknown field'],
  ['quotes that never close', `x${'"\\'.repeat(190_000)}#`, 'unexpected'],
  ['commands without a rule', `sudo ${'add-flow '.repeat(40_000)}`, 'cannot tell what'],
  ['options without a bridge', `ovs-ofctl add-flow ${'-Ox '.repeat(80)}`, 'needs the name of a bridge'],
])('a line with %s is read in one pass', (_, line, reason) => {
  const { entries, errors } = readRules(line);
  expect([entries, errors.map((error) => error.reason)]).toEqual([[], [expect.stringContaining(reason)]]);
});
