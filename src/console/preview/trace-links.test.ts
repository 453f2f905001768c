import { expect, test } from 'vitest';
import { urlOfStations, urlOfWitness } from './trace-links.ts';

const asked = (url: string, name: string): string | null => new URL(url, 'http://localhost').searchParams.get(name);

test('a witness is traced as its frame only if flow text would not tell it', () => {
  const packetOf = (length?: number): string | null =>
    asked(urlOfWitness({ dpid: '1', packet: 'in_port=3,udp', frame: '00'.repeat(length ?? 60), length }), 'packet');
  expect(packetOf()).toBe('in_port=3,udp');
  expect(packetOf(1401)).toBe(`in_port=3 ${'00'.repeat(1401)}`);
});

test('stations are traced with the first part of a set that is one packet', () => {
  const trafficOf = (...set: string[]): string | null => asked(urlOfStations('1', '2', set), 'traffic');
  expect(trafficOf('tcp 6000-6063', 'tcp 22,23', 'udp 53 fragments', 'tcp 443 dscp 46')).toBe('tcp 443 dscp 46');
  expect(trafficOf('tcp 6000-6063', 'other protocols')).toBe('ping');
});
