/** The options of `weft serve` that say who may connect, how, and how much they may ask. */
import type { Option } from 'commander';
import { parseDpid } from '../../openflow/addresses.ts';
import type { Dpid } from '../../openflow/model.ts';
import { LIMITS, type Limits } from '../../runtime/limits.ts';
import type { CertificateFiles } from '../certificates.ts';
import type { ServerSettings } from '../settings.ts';
import { listOf, option } from './options.ts';

export interface ProtectionFlags {
  httpsKey?: string;
  httpsCert?: string;
  openflowKey?: string;
  openflowCert?: string;
  openflowCa?: string;
  allowDpid?: Dpid[];
  limit?: Partial<Limits>[];
}

export function protectionOptions(): Option[] {
  const defaults = Object.entries({ ...LIMITS, memory: "the heap's MiB" }).map((limit) => limit.join('='));
  return [
    option('--https-cert <file>', 'serve HTTPS with this certificate chain; SIGHUP reads it again'),
    option('--https-key <file>', 'its private key'),
    option('--openflow-cert <file>', 'speak TLS to switches, with this certificate'),
    option('--openflow-key <file>', 'its private key'),
    option('--openflow-ca <file>', "the authority that has signed the switches' certificates"),
    option('--allow-dpid <id>', 'take only the switches with these datapath IDs; repeatable').argParser(
      listOf(readDpid),
    ),
    option('--limit <name=number>', `change a limit; repeatable (default: ${defaults.join(', ')})`).argParser(
      listOf(readLimit),
    ),
  ];
}

export function protectionOf(
  flags: ProtectionFlags,
): Pick<ServerSettings, 'https' | 'openflowTls' | 'allowedDpids' | 'limits'> {
  const { httpsKey, httpsCert, openflowKey, openflowCert, openflowCa, allowDpid, limit = [] } = flags;
  return {
    https: together({ '--https-key': httpsKey, '--https-cert': httpsCert }),
    openflowTls: together({
      '--openflow-key': openflowKey,
      '--openflow-cert': openflowCert,
      '--openflow-ca': openflowCa,
    }),
    allowedDpids: allowDpid,
    limits: Object.assign({}, ...limit),
  };
}

/** Half of them must not quietly mean no TLS. */
export function together(files: Record<string, string | undefined>): CertificateFiles | undefined {
  const flags = Object.keys(files);
  const missing = flags.filter((flag) => files[flag] === undefined);
  if (missing.length === flags.length) return undefined;
  if (missing.length > 0)
    throw new Error(`${flags.find((flag) => !missing.includes(flag))} also needs ${missing.join(' and ')}.`);
  const [key = '', certificate = '', ca] = Object.values(files);
  return { key, certificate, ca };
}

function readDpid(text: string): Dpid {
  const dpid = parseDpid(text);
  if (!dpid) throw new Error('Write a datapath ID as 16 hexadecimal digits, as 0x1f, or in decimal.');
  return dpid;
}

function readLimit(text: string): Partial<Limits> {
  const [, name = '', digits] = /^(\w+)=([1-9]\d{0,8})$/.exec(text) ?? [];
  if (!Object.hasOwn(LIMITS, name))
    throw new Error(`Write NAME=NUMBER, with a number above 0 and one of ${Object.keys(LIMITS).join(', ')}.`);
  return { [name]: Number(digits) };
}
