import type { Observing } from '../controller/controller.ts';
import type { Dpid } from '../openflow/model.ts';
import type { Limits } from '../runtime/limits.ts';
import type { Address, Target } from './addresses.ts';
import type { CertificateFiles } from './certificates.ts';

/** What `weft serve` has been told. */
export interface ServerSettings {
  /** Without it or `pair`, everything is kept in memory. */
  readonly data?: string;
  readonly pair?: PairSettings;
  readonly http: Address;
  readonly openflow?: Address;
  readonly connect: readonly Target[];
  /** `name` is a network's, or a topology file's. */
  readonly demo?: { readonly name?: string };
  readonly observing?: Observing;
  readonly discovery: boolean;
  readonly readOnly: boolean;
  readonly connectAllHosts?: boolean;
  readonly openOfctl?: boolean;
  readonly allowedHosts: readonly string[];
  readonly adminPassword?: string;
  readonly https?: CertificateFiles;
  readonly openflowTls?: CertificateFiles;
  readonly allowedDpids?: readonly Dpid[];
  readonly limits?: Partial<Limits>;
}

export interface PairSettings {
  /** PostgreSQL's URL. */
  readonly database: string;
  /** Where the others reach this Weft; by default, where it listens. */
  readonly advertise?: string;
  readonly leaseSeconds: number;
}
