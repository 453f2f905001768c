import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { maskOf } from '../openflow/match.ts';
import { parseFlow, parseGroup } from '../openflow/text/index.ts';
import { buildTcp, parseFrame } from '../packet/index.ts';
import { type Datapath, datapathOf, evaluate, FlowTable, Packet, type Step, walk } from './index.ts';
import { frames, pipelines } from './pipelines.testkit.ts';

function segment(sourcePort = 1000, count = 1): Packet {
  const ip = { version: 4, source: 1n, destination: 2n, ttl: 1 } as const;
  return Packet.arriving(buildTcp({ source: 2n, destination: 4n }, ip, { sourcePort, destinationPort: 80 }), 1, count);
}

function holding(...lines: string[]): Datapath {
  const isGroup = (line: string): boolean => line.startsWith('group_id');
  const flows = lines.filter((line) => !isGroup(line)).map((line) => parseFlow(line));
  return datapathOf(
    flows,
    lines.filter(isGroup).map((line) => parseGroup(line)),
  );
}

function stepsOf(datapath: Datapath, packet = segment()): Step[] {
  const steps: Step[] = [];
  walk(evaluate(datapath, packet).steps, (step) => steps.push(step));
  return steps;
}

describe('a trace', () => {
  it('is a tree of tables, rewrites, buckets and outputs', () => {
    const datapath = holding(
      'tcp,actions=set_field:443->tcp_dst,goto_table:1',
      'table=1,actions=group:1',
      'group_id=1,type=all,bucket=actions=output:2',
    );
    const bucket = { type: 'bucket', index: 0, steps: [{ type: 'output', port: 2 }] };
    const rewrite = { type: 'rewrite', changes: [{ field: { name: 'tcp_dst' }, before: 80n, after: 443n }] };
    const { steps, outputs } = evaluate(datapath, segment());
    expect(steps).toMatchObject([
      { table: 0, steps: [rewrite, { table: 1, steps: [{ type: 'group', steps: [bucket] }] }] },
    ]);
    expect(outputs.map(({ packet }) => parseFrame(packet.bytes)?.transport?.destinationPort)).toEqual([443]);
  });

  it.each([
    ['arp,actions=output:2', 'table_miss'],
    ['actions=drop', 'no_output'],
    ['actions=output:1', 'ingress_port'],
    ['ip,actions=dec_ttl,output:2', 'ttl_expired'],
    ['actions=group:9', 'no_such_group'],
    ['actions=resubmit(,0)', 'endless'],
  ])('says why %s drops', (flow, reason) => {
    expect(stepsOf(holding(flow)).filter((step) => step.type === 'drop')).toMatchObject([{ reason }]);
  });

  it.each(['multipath(eth_src,0,hrw,2,0,reg0)', 'learn(table=1,result_dst=reg0[0])', 'NORMAL', 'flood'])(
    'stops at %s, and does not guess',
    (action) => {
      const { outputs, unjudged } = evaluate(holding(`ip,actions=output:2,${action},output:3`), segment());
      expect(outputs).toMatchObject([{ port: 2 }]);
      expect(unjudged).toHaveProperty('action');
    },
  );

  it('shows a tie between rules of one priority', () => {
    expect(stepsOf(holding('ip,actions=output:2', 'in_port=1,actions=output:3'))[0]).toMatchObject({
      tie: { flow: {} },
    });
  });
});

it('sends on only as many copies as a meter passes', () => {
  const datapath = { ...holding('actions=meter:1,output:2'), police: () => 30 };
  expect(evaluate(datapath, segment(1, 100)).outputs).toMatchObject([{ packet: { count: 30 } }]);
});

it('shares connections among select buckets by weight', () => {
  const group = 'group_id=1,type=select,bucket=weight:3,actions=output:2,bucket=weight:1,actions=output:3';
  const datapath = holding('actions=group:1', group);
  const outputs = Array.from({ length: 2000 }, (_, port) => evaluate(datapath, segment(port)).outputs).flat();
  expect(outputs.filter((output) => output.type === 'output' && output.port === 2).length / 2000).toBeCloseTo(0.75, 1);
});

it('finds the rule that a plain search finds, also after deletions', () => {
  const agrees = fc.property(pipelines, frames, fc.nat(5), ({ flows }, frame, gap) => {
    const rules = flows.filter((line) => /^table=0(?!.*conj)/.test(line)).map((line) => ({ flow: parseFlow(line) }));
    const table = new FlowTable();
    for (const rule of rules) table.set(rule);
    for (const rule of rules.splice(gap, gap)) table.delete(rule);
    const packet = Packet.arriving(frame, 1);
    const best = rules.findLast(({ flow }) =>
      flow.match.every((term) => (packet.read(term.field) & maskOf(term)) === term.value),
    );
    expect(table.lookup((field) => packet.read(field)).rule).toBe(best);
  });
  fc.assert(agrees, { seed: 1, numRuns: 200 });
});
