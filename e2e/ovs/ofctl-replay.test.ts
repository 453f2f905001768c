/** Scenarios that were recorded from Ryu's ofctl_rest, played to Weft and a real Open vSwitch. */
import { readFileSync } from 'node:fs';
import { isInteger, parse, stringify } from 'lossless-json';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { corpusPath, corpusTitle, hasCorpus } from '../support/corpus.ts';
import { eventually } from '../support/eventually.ts';
import { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';

interface Step {
  method: string;
  path: string;
  body?: string;
  status: bigint | string;
  reply?: unknown;
  refused?: boolean;
}

interface Scenario {
  name: string;
  openflow: string;
  steps: Step[];
  switch: Record<'flows' | 'groups' | 'meters', string[]>;
}

const exactly = (text: string): unknown =>
  parse(text, null, (number) => (isInteger(number) ? BigInt(number) : +number));

const scenarios = hasCorpus
  ? readFileSync(corpusPath('ofctl-rest/scenarios.jsonl'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => exactly(line) as Scenario)
  : [];

/** A recorded reply as something to compare with: `"*"` stands for any value. */
function pattern(recorded: unknown): unknown {
  if (recorded === '*') return expect.anything();
  if (Array.isArray(recorded)) return recorded.map(pattern);
  if (typeof recorded !== 'object' || recorded === null) return recorded;
  return Object.fromEntries(Object.entries(recorded).map(([key, value]) => [key, pattern(value)]));
}

/** The list under a datapath ID is in no fixed order. */
function ordered(reply: unknown): unknown {
  if (typeof reply !== 'object' || reply === null || !('1' in reply) || !Array.isArray(reply[1])) return reply;
  const keyOf = ({ port_no, group_id, meter_id, table_id, priority, match = {} }: Record<string, object>): string =>
    stringify([port_no, group_id, meter_id, table_id, priority, Object.entries(match).sort()]) ?? '';
  return { ...reply, 1: reply[1].toSorted((a, b) => keyOf(a).localeCompare(keyOf(b))) };
}

describe.skipIf(!hasCorpus)(corpusTitle('recorded ofctl_rest scenarios'), () => {
  describe.each(['1.0', '1.2', '1.3', '1.4'])('OpenFlow %s', (version) => {
    const protocol = `OpenFlow${version.replace('.', '')}`;
    const lists = ['flows', 'groups', 'meters'].slice(0, { '1.0': 1, '1.2': 2 }[version]);
    let lab: Lab;
    let weft: Weft;

    /** As `curl -d` sends it, and with no credentials. */
    const send = (method: string, path: string, body?: string): Promise<Response> =>
      fetch(weft.url + path, { method, body, headers: { 'content-type': 'application/x-www-form-urlencoded' } });

    async function held(list: string): Promise<string[]> {
      if (!lists.includes(list)) return [];
      const dump = await lab.ofctl('-O', protocol, '--no-stats', '--no-names', `dump-${list}`, 'br0');
      const lines = dump.split('\n').map((line) => line.trim());
      return lines.filter((line) => line && !line.includes(' reply ')).sort();
    }

    async function emptyTheSwitch(): Promise<void> {
      const replies = [await send('DELETE', '/stats/flowentry/clear/1')];
      for (const kind of lists.slice(1).map((list) => list.slice(0, -1))) {
        replies.push(await send('POST', `/stats/${kind}entry/delete`, `{"dpid": 1, "${kind}_id": "ALL"}`));
      }
      for (const reply of replies) expect(await reply.text()).toBe('');
    }

    beforeAll(async () => {
      [lab, weft] = await Promise.all([Lab.start(), Weft.start({ args: ['--discovery', 'off', '--open-ofctl'] })]);
      await lab.addBridge('br0', { dpid: 1, protocols: protocol, ports: 4 });
      await lab.vsctl('set-controller', 'br0', weft.openflow);
      await eventually(async () => (await send('GET', '/stats/desc/1')).ok);
    });

    afterAll(() => Promise.all([weft?.stop(), lab?.stop()]));

    test.each(scenarios.filter(({ openflow }) => openflow === version))('$name', async (scenario) => {
      await emptyTheSwitch();
      for (const { method, path, body, status, reply, refused } of scenario.steps) {
        const response = await send(method, path, body);
        const text = await response.text();
        if (refused) {
          expect(Math.floor(response.status / 100), text).toBe(4);
          expect(JSON.parse(text).error).toMatch(/\w+ \w+/);
        } else {
          expect(BigInt(response.status), text).toBe(status);
          expect(ordered(text && exactly(text)), path).toEqual(pattern(ordered(reply)));
        }
      }
      for (const [list, lines] of Object.entries(scenario.switch)) expect(await held(list)).toEqual(lines.toSorted());
    });
  });

  test('every scenario is of a version that was played', () => {
    expect(new Set(scenarios.map(({ openflow }) => openflow))).toEqual(new Set(['1.0', '1.2', '1.3', '1.4']));
  });
});
