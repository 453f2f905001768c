import { type Band, METER, type Meter } from '../model.ts';
import { didYouMean, fail, type Span, shown } from './error.ts';
import type { Scope } from './names.ts';
import { formatBytes, NamedNumbers, parseBytes, uint8, uint32 } from './numbers.ts';
import { keyOf, nextToken, Options, type Token, trimmed } from './tokens.ts';

export const METER_KEYS = ['meter', 'kbps', 'pktps', 'burst', 'stats', 'bands'] as const;
export const BAND_KEYS = ['type', 'rate', 'burst_size', 'prec_level', 'bytes'] as const;
export const BAND_TYPES = ['drop', 'dscp_remark'];
export const METER_IDS = new NamedNumbers('meter', 32, {
  controller: METER.CONTROLLER,
  slowpath: METER.SLOWPATH,
  all: METER.ALL,
});

type BandOptions = Options<(typeof BAND_KEYS)[number]>;

function readBand(type: Token, options: BandOptions, bursts: boolean, { held }: Scope): Band {
  const needed = (key: (typeof BAND_KEYS)[number], why = ''): Token =>
    options.get(key) ?? fail(keyOf(type), `this band needs ${key}=${why}`);
  const rate = uint32(needed('rate'));
  const burst = bursts
    ? uint32(needed('burst_size', ', because the meter has burst'))
    : (options.read('burst_size', uint32) ?? 0);
  if (!held && rate === 0) fail(needed('rate'), 'a rate is at least 1');
  if (!held && burst !== 0 && !bursts) fail(keyOf(needed('burst_size')), 'burst_size needs burst on the meter');
  for (const [key, owner] of [
    ['prec_level', 'dscp_remark'],
    ['bytes', 'unknown'],
  ] as const) {
    if (type.text !== owner)
      options.read(key, (token) => fail(keyOf(token), `only a band of type ${owner} has ${key}`));
  }
  if (type.text === 'drop') return { type: 'drop', rate, burst };
  if (type.text === 'dscp_remark') return { type: 'dscp_remark', rate, burst, precedence: uint8(needed('prec_level')) };
  if (type.text === 'unknown') return { type: 'unknown', rate, burst, bytes: parseBytes(needed('bytes')) };
  return fail(type, `unknown band type ${shown(type.text)}${didYouMean(type.text, BAND_TYPES)}`);
}

/** Every `type=` after `bands=` starts a band. */
function split(span: Span): [head: Token[], bands: Token[][] | undefined] {
  const head: Token[] = [];
  let bands: Token[][] | undefined;
  let token = nextToken(span, span.at);
  while (token) {
    const opens: boolean = (token.key === 'bands' || token.key === 'band') && span.text[token.at - span.at - 1] !== '(';
    const band = bands?.at(-1);
    if (opens) bands ??= [];
    else if (!bands) head.push(token);
    else if (!band || (token.key === 'type' && band.some(({ key }) => key === 'type'))) bands.push([token]);
    else band.push(token);
    token = nextToken(span, opens ? token.at : token.end);
  }
  return [head, bands];
}

export function readMeter(span: Span, scope: Scope): Meter {
  const whole = trimmed(span);
  const [head, bands] = split(span);
  const options = new Options('meter', METER_KEYS);
  for (const token of head) options.add(token);
  const idToken = options.get('meter') ?? fail(whole, 'meter= is missing');
  const id = METER_IDS.parse(idToken);
  if (!scope.held && (id === 0 || (id > METER.MAX && id !== METER.CONTROLLER && id !== METER.SLOWPATH))) {
    fail(idToken, `a meter ID is from 1 to ${METER.MAX}, or controller or slowpath`);
  }
  const unit = options.oneOf('kbps', 'pktps') ?? fail(whole, 'the unit is missing: kbps or pktps');
  if (!bands || (bands.length === 0 && !scope.held))
    fail(whole, 'a meter needs a band, such as bands=type=drop,rate=1000');
  const burst = options.flag('burst');
  const read = (tokens: Token[]): Band => {
    const band = new Options('band', BAND_KEYS);
    for (const token of tokens) band.add(token);
    return readBand(band.get('type') ?? fail(whole, 'a band needs type=drop or type=dscp_remark'), band, burst, scope);
  };
  return { id, unit, burst, stats: options.flag('stats'), bands: bands.map(read) };
}

function formatBand(band: Band, bursts: boolean): string {
  const parts = [
    `type=${band.type} rate=${band.rate}`,
    (bursts || band.burst !== 0) && `burst_size=${band.burst}`,
    band.type === 'dscp_remark' && `prec_level=${band.precedence}`,
    band.type === 'unknown' && `bytes=${formatBytes(band.bytes)}`,
  ];
  return parts.filter(Boolean).join(' ');
}

/** As `ovs-ofctl dump-meters` prints it, on one line. */
export function formatMeter({ id, unit, burst, stats, bands }: Meter): string {
  const head = [`meter=${METER_IDS.format(id)}`, unit, burst && 'burst', stats && 'stats'].filter(Boolean).join(' ');
  return `${head} bands=${bands.map((band) => formatBand(band, burst)).join(' ')}`;
}
