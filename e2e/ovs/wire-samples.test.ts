/** Captured messages of another implementation, read by Weft and by `ovs-ofctl ofp-parse`. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { decode, encode, WireError } from '../../src/openflow/wire/index.ts';
import { corpusPath, corpusTitle, hasCorpus } from '../support/corpus.ts';

function printed(bytes: Uint8Array): string {
  return spawnSync('ovs-ofctl', ['ofp-parse', '-'], { input: bytes, encoding: 'utf8' }).stdout;
}

function samples(decodable: boolean): string[] {
  if (!hasCorpus) return [];
  const rows = readFileSync(corpusPath('wire', 'INDEX.tsv'), 'utf8').trim().split('\n').slice(1);
  return rows.filter((row) => row.endsWith('\tok') === decodable).map((row) => row.split('\t')[0] ?? '');
}

describe.skipIf(!hasCorpus)(corpusTitle('wire samples'), () => {
  test.each(samples(true))('%s means the same after decoding and encoding', (name) => {
    const bytes = readFileSync(corpusPath('wire', name));
    const { version, xid, message } = decode(bytes);
    const nicira = bytes[1] === 4;
    const typed = JSON.stringify(message, (_, value) => (typeof value === 'bigint' ? 0 : value));
    expect(typed).not.toMatch(/"type":"(unknown|experimenter)|"opaque":true/);
    expect(printed(encode({ version, nicira }, xid, message))).toBe(printed(bytes));
  });

  test.each(samples(false))('%s, which Open vSwitch refuses, decodes or gives a WireError', (name) => {
    const bytes = readFileSync(corpusPath('wire', name));
    try {
      expect(decode(bytes).version).toBe(bytes[0]);
    } catch (error) {
      expect(error).toBeInstanceOf(WireError);
    }
  });
});
