import { describe, expect, test } from 'vitest';
import { readRules } from '../../index.ts';
import { notesIn, rulesIn } from '../paste.testkit.ts';

const RULE = 'priority=7,arp actions=output:3';
const ADD = `ovs-ofctl add-flow br0 "${RULE}"`;

// How bash itself quotes, expands and orders is checked against bash and a real switch, in e2e/ovs/pastes.test.ts.
describe('the rule is found', () => {
  test.each([
    `sudo -E -u root /usr/local/bin/${ADD} 2>&1 >/dev/null || exit 1`,
    `mininet> sh ${ADD}`,
    ...[': > f', '> f', 'rm -f f'].map(
      (empty) => `echo actions=1 > f\n${empty}\necho "${RULE}" >> f\novs-ofctl add-flows br0 f`,
    ),
    `cat > rules.txt <<EOF\n${RULE}\nEOF`,
    `: '\novs-ofctl del-flows br0\n'\n(cd /tmp && ${ADD})`,
    `ip netns exec blue timeout 5 ${ADD}`,
    `kubectl -n kube-system exec ovs-0 -c ovs -- ${ADD}`,
    `sudo bash -c '${ADD}'`,
    `sudo sh <<'END'\n${ADD}\nEND`,
    `eval '${ADD}'`,
    `$TOOLS/${ADD}`,
    `+ ovs-ofctl add-flow br0 '${RULE}'`,
    `$ ovs-ofctl add-flows br0 - <<EOF\n> ${RULE}\n> EOF\n$`,
    `me@pc:~$ cat rules.sh\n#!/bin/sh\nB=br0\novs-ofctl add-flow $B "${RULE}"\nme@pc:~$`,
    `\`${ADD}\``,
    `if [ "$(id -u)" != 0 ]; then\n  echo "run it as root"; exit 1\nfi\nfor n in 1 2; do ip link set eth$n up; done\n${ADD}`,
    `usage() {\n  echo "adds with ovs-ofctl add-flow"\n}\ncase "$1" in\n  -h|--help) usage;;\n  *) ;;\nesac\n${ADD}`,
    `PORT=$(ovs-vsctl get interface eth1 ofport)\n${ADD}`,
    `Mar  2 10:11:12 hv1 sudo[88]:       me : TTY=pts/0 ; USER=root ; COMMAND=/usr/bin/${ADD}`,
    `ovs-ofctl add-flow br0 actions=drop\novs-vsctl --if-exists del-br br0 -- add-br br0\n${ADD}`,
  ])('in %j', (script) => expect(rulesIn(script)).toEqual([RULE]));
});

describe('what only running would tell is refused by name', () => {
  test.each([
    [
      'for p in 1 2; do\n  ovs-ofctl add-flow br0 in_port=$p,actions=drop\n  ovs-ofctl del-flows br0 ip\ndone',
      /^line 1, column 1: a "for" loop changes rules/,
    ],
    ['cat rules | while read r; do ovs-ofctl add-flow br0 "$r"; done', /^line 1, column 13: a "while" loop/],
    ['if true; then ovs-ofctl del-flows br0; fi', /an "if" changes rules/],
    ['[ -n "$WIPE" ] && ovs-ofctl del-flows br0', /a condition \(&&\)/],
    ['ping -c1 gw || { ovs-ofctl del-flows br0; }', /a condition \(\|\|\)/],
    [
      'put() {\n  ovs-ofctl add-flow br0 "$1"\n}\nput actions=drop',
      /^line 1, column 1: the function put changes rules/,
    ],
    [
      'ovs-ofctl add-flow br0 "in_port=$(cat port),actions=drop"',
      /^line 1, column 33: "\$\(cat port\)" is a substitution/,
    ],
    ['ovs-ofctl add-flow br0 in_port=`cat port`,actions=drop', /is a substitution/],
    ['ovs-ofctl add-flow br0 priority=$((1 + 2)),actions=drop', /is a substitution/],
    [
      'P=$(cat port)\nQ=$P\novs-ofctl add-flow br0 in_port=$P,actions=drop',
      /^line 3, column 32: \$P is set on line 1 by a substitution/,
    ],
    ['P=1\nif x; then P=2; fi\novs-ofctl add-flow br0 in_port=$P,actions=drop', /\$P is set on line 2 inside an "if"/],
    ['ovs-ofctl add-flow br0 "ip,$MORE,actions=drop"', /\$MORE is not set/],
    ['ovs-ofctl del-flows br0 in_port=$1', /\$1 depends on how the script is run/],
    ['OUT=$(ovs-ofctl del-flows br0)', /this substitution changes rules/],
    ['ovs-ofctl add-flows br0 more.txt', /^line 1, column 25: add-flows reads another file, "more.txt"/],
    ['ovs-ofctl replace-flows br0 - < more.txt', /another file, "more.txt"/],
    ['ovs-ofctl add-flows br0 <(sort more.txt)', /is a substitution/],
    ['sort more.txt | ovs-ofctl add-flows br0 -', /reads what another command prints/],
    ['echo actions=drop > f\nsed -i s/drop/1/ f\novs-ofctl add-flows br0 f', /another file, "f"/],
    [
      'echo actions=1 > f\nfor p in 1 2; do echo in_port=$p,actions=1; done >> f\novs-ofctl add-flows br0 f',
      /^line 2, .*"for" loop writes rules/,
    ],
    ['(echo actions=1; echo ip,actions=2) | ovs-ofctl add-flows br0 -', /a group of commands writes rules/],
    ['ip link show eth9 && ovs-ofctl del-flows br0', /a condition/],
    ['(( WIPE )) && ovs-ofctl del-flows br0', /a condition/],
    ...['(P=2)', 'f() { P=2; }; P=3; f', ': $((P += 1))', '((P--))', 'let P=P+1'].map((change): [string, RegExp] => [
      `P=1\n${change}\novs-ofctl add-flow br0 in_port=$P,actions=drop`,
      /^line 3, column 32: \$P is (set|changed)/,
    ]),
    ['bash acl', /another file, "acl"/],
    ['sudo /opt/net/acl', /another file, "\/opt\/net\/acl"/],
    ['source ./common.sh', /another file, ".\/common.sh"/],
    ['sudo bash more.sh', /another file, "more.sh"/],
    ['curl -s 127.0.0.1/x | sh', /sh runs commands that are not in this text/],
    ['$OFCTL add-flow br0 actions=drop', /cannot tell what "\$OFCTL" does/],
    ['ovs-ofctl add-flwo br0 actions=drop', /did you mean "add-flow"/],
    ['ovs-ofctl add-flow actions=drop', /needs the name of a bridge/],
  ])('%j', (script, error) => expect(rulesIn([script, ADD])).toEqual([expect.stringMatching(error), RULE]));

  test.each([
    ['echo &>(cat)', /^line 2, column 6: a shell would not take/],
    ['ovs-ofctl add-flow br0 "actions=drop', /^line 2, column 24: this quote is never closed/],
    ['ovs-ofctl add-flows br0 - <<EOF\nactions=drop', /^line 2, column 29: .*end mark, EOF/],
  ])('%j', (script, error) => expect(rulesIn([ADD, script])).toEqual([expect.stringMatching(error), RULE]));
});

test.each([
  ['ovs-ofctl add-flow br0 actions=load:1->reg0[],resubmit(,1)', /^Guessed, line 1: .*plain quotes/],
  ['ovs-ofctl –O OpenFlow13 add-flow br0 “ip actions=drop”', /^Guessed, line 1: .*plain quotes/],
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is the shell's
  ['B=${1:-br0}\novs-ofctl add-flow $B actions=drop', /^Guessed, line 2: \$1 is not given, and has its default, "br0"/],
  ['B=$1\novs-ofctl add-flow "$B" actions=drop', /^Guessed, line 2: \$1 is the name of one bridge/],
  [`if [ "$1" = none ]; then exit 0; fi\n${ADD}`, /^Guessed, line 1: the script goes on past this exit/],
  [`frobnicate --all\n${ADD}`, /^Guessed, line 1: "frobnicate" is a command that changes no rule/],
  [`${ADD}\nexit 0\novs-ofctl del-flows br0`, /^Left out, line 3: a command after the script has ended/],
  [`${ADD}\novs-ofctl mod-port br0 1 down`, /^Left out, line 2: ovs-ofctl mod-port/],
])('%j gives one rule, and a note', (script, note) => {
  expect(rulesIn(script)).toEqual([expect.stringContaining('actions=')]);
  expect(rulesIn(script)[0]).not.toMatch(/^line/);
  expect(notesIn(script)).toContainEqual(expect.stringMatching(note));
});

test.each([
  'ip actions=dec_ttl(1, 2),output:3',
  'tcp,tcp_flags=syn|ack,actions=drop',
  'packet_type=(1,0x800),actions=drop',
])('a rule without quotes is read whole: %s', (rule) => {
  expect(rulesIn(`ovs-ofctl add-flow br0 ${rule}`)).toEqual(rulesIn(rule));
});

test('an error is at its place, through quotes, variables and continued lines', () => {
  const script = 'M=ip\novs-ofctl add-flow br0 \\\n  "$M,"\'priority=1,\'"\\\n  actions=fly"';
  expect(readRules(script).errors).toMatchObject([{ line: 4, column: 11, length: 3 }]);
});

test('a script that doubles its variables, or nests without end, is refused', () => {
  const doubled = ['A=ip,', ...Array(80).fill('A=$A$A'), 'ovs-ofctl add-flow br0 $A'];
  expect(rulesIn(doubled)).toEqual([expect.stringContaining('$A is set on line')]);
  const copied = ['echo actions=1 > f', ...Array(80).fill('cat f >> f'), 'ovs-ofctl add-flows br0 f'];
  expect(rulesIn(copied)).toContainEqual(expect.stringContaining('too much text'));
  expect(rulesIn(['X=\'eval "$X"; eval "$X"\'', 'eval "$X"', ADD])).toContainEqual(
    expect.stringContaining('too deeply'),
  );
});
