import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FRAMES } from '../../src/packet/frames.testkit.ts';
import { pcapOf } from '../../src/packet/pcap.ts';
import { parseCaptureFilter } from '../../src/pipeline/capture-filter/index.ts';

const CONDITIONS = `ip; ip6; arp; icmp; icmp6; tcp; udp; sctp; ip proto 47; proto 47; ether proto 0x88cc; broadcast
  multicast; ether multicast; ip multicast; host 10.0.2.2; src 10.0.2.2; dst host 10.0.2.2; ip host 10.0.1.1; arp dst 10.0.2.2
  host 2001:db8::1; net 10.0.0.0/8; src net 2001:db8::/48; dst net 192.0.2.0/24; port 53; tcp port 53; dst port 443
  src port 22; udp dst port 53; port 22 or 443; host 10.0.1.1 or 192.0.2.9; portrange 5000-8080; less 100; greater 72
  ether src 02:00:00:00:00:02; ether host 33:33:00:00:00:01; src or dst port 22; net 10.0.2`.split(/\s*[;\n]\s*/);

const file = pcapOf(
  FRAMES.map((bytes, index) => ({ at: 1000 * index, length: bytes.length, bytes })),
  65_535,
);

/** Without its optimiser, tcpdump also takes a filter that nothing can pass. */
function keptByTcpdump(filter: string) {
  const lines = execFileSync('tcpdump', ['-O', '-nqtt', '-r', '-', filter], { input: file, stdio: 'pipe' });
  return Array.from(String(lines).matchAll(/^(\d+)\.0+ /gm), ([, second]) => Number(second));
}

test('a filter keeps the frames that tcpdump keeps', () => {
  const { filter } = fc.letrec<{ filter: string }>((tie) => ({
    filter: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...CONDITIONS),
      fc.tuple(tie('filter'), fc.constantFrom('and', 'or', '&&', '||'), tie('filter')).map((words) => words.join(' ')),
      fc.tuple(fc.constantFrom('', 'not ', '!'), tie('filter')).map(([not, inner]) => `${not}(${inner})`),
    ),
  }));
  for (const text of [...CONDITIONS, ...fc.sample(filter, { seed: 18, numRuns: 60 })]) {
    const keeps = parseCaptureFilter(text);
    expect(
      FRAMES.flatMap((frame, index) => (keeps(frame) ? index : [])),
      text,
    ).toEqual(keptByTcpdump(text));
  }
});
