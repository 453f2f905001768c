import { expect, test } from 'vitest';
import { add } from '../../config/request.testkit.ts';
import { matrixSchema } from '../v1/contract/services.ts';
import { client, permit } from './services.testkit.ts';

test('the matrix says which rules speak of each pair, by name or by address', async () => {
  const { land, read } = await client();
  await land(
    add('service:web', { user: 'network:n1', rules: [permit('host:h3', ['tcp 80', 'icmpv6'])] }),
    add('service:zap', { user: 'host:h4', rules: [{ ...permit('host:h3', 'ip'), action: 'deny' }] }),
    add('service:old', { user: 'host:h2', disable_at: '2001-01-01', rules: [permit('host:[network:n3]')] }),
    add('service:off', { user: 'host:h2', disabled: null, rules: [] }),
  );
  const matrix = matrixSchema.parse(await read('services/matrix'));
  expect(matrix.sources).toEqual([
    { name: 'host:h4', addresses: ['10.1.1.14/32'] },
    { name: 'network:n1', addresses: ['10.1.1.0/24'] },
  ]);
  const web = { action: 'permit', protocols: ['tcp 80'], service: 'web', rule: 1 };
  const zap = { action: 'deny', protocols: ['ip'], service: 'zap', rule: 1 };
  expect(matrix.cells).toEqual([
    { src: 'host:h4', dst: 'host:h3', total: 2, verdicts: [zap, { ...web, through: 'wider' }] },
    { src: 'network:n1', dst: 'host:h3', total: 2, verdicts: [{ ...zap, through: 'part' }, web] },
  ]);
  expect(matrix.services.map(({ state }) => state)).toEqual(['disabled', 'expired', 'active', 'active']);
  expect(matrix.services[1]?.rules[0]?.dst).toEqual({ names: ['host:h3', 'host:h5'], total: 2 });

  expect(await read('services/matrix?limit=1')).toMatchObject({ sources: [{}], totals: { sources: 2 } });
  expect(await read('services/matrix?service=WEB')).toMatchObject({ cells: [{ src: 'network:n1', total: 2 }] });
});
