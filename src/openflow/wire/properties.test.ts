import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { Flow } from '../model.ts';
import { type Dialect, decode, encode, Framer, InexpressibleError, sameFlow, WireError } from './index.ts';
import { DIALECTS, dialectName, flows, messages } from './messages.testkit.ts';

const seeded = (numRuns: number) => ({ seed: 6653, numRuns });

function carried(dialect: Dialect, flow: Flow): Flow {
  const { message } = decode(encode(dialect, 1, { type: 'flow_mod', command: 'add', flow }));
  if (message.type !== 'flow_mod') throw new Error(`A flow-mod came back as ${message.type}`);
  return message.flow;
}

describe.each(DIALECTS.map((dialect) => [dialectName(dialect), dialect] as const))('OpenFlow %s', (_, dialect) => {
  test('decoding undoes encoding', () => {
    const property = fc.property(messages(dialect), fc.nat(), (message, xid) => {
      expect(decode(encode(dialect, xid, message))).toEqual({ version: dialect.version, xid, message });
    });
    fc.assert(property, seeded(600));
  });

  test('a flow made for any version is refused, or arrives as the same flow', () => {
    const property = fc.property(fc.oneof(...DIALECTS.map(flows)), (flow) => {
      try {
        expect(sameFlow(dialect, flow, carried(dialect, flow))).toBe(true);
      } catch (error) {
        if (!(error instanceof InexpressibleError)) throw error;
      }
    });
    fc.assert(property, seeded(300));
  });

  test('a damaged message decodes or gives a WireError', () => {
    const damage = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 4, 8, 255))), {
      minLength: 30,
      maxLength: 30,
    });
    const property = fc.property(messages(dialect), damage, (message, changes) => {
      const whole = encode(dialect, 1, message);
      for (const [index, [place, byte]] of changes.entries()) {
        const bytes = whole.slice(0, index % 5 ? undefined : 8 + (place % whole.length));
        bytes.set([bytes.length >> 8, bytes.length], 2);
        bytes[place % bytes.length] = byte;
        try {
          expect(decode(bytes).message.type).toBeTypeOf('string');
        } catch (error) {
          if (!(error instanceof WireError)) throw error;
        }
      }
    });
    fc.assert(property, seeded(250));
  });
});

test('the framer finds the same messages however the stream is cut', () => {
  const dialect = { version: 4 } as const;
  const sizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 });
  const property = fc.property(fc.array(messages(dialect)), sizes, (all, cuts) => {
    const sent = all.map((message) => encode(dialect, 1, message));
    const stream = Uint8Array.from(sent.flatMap((bytes) => [...bytes]));
    const framer = new Framer();
    const found: Uint8Array[] = [];
    for (let offset = 0, turn = 0; offset < stream.length; turn++) {
      const end = offset + (cuts[turn % cuts.length] ?? 1);
      found.push(...framer.push(stream.subarray(offset, end)));
      offset = end;
    }
    expect(found).toEqual(sent);
  });
  fc.assert(property, seeded(60));
});
