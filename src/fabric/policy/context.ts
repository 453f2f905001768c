import type { ConfigReader } from '../../config/tree.ts';
import type { SeenNetwork } from '../network.ts';
import type { Attachment, Tenant } from '../tenant/model.ts';
import type { Problem } from './clause.ts';
import type { FlowList } from './flow-list.ts';

/** What a VTN's policy is read with. */
export interface PolicyContext {
  readonly config: ConfigReader;
  readonly network: SeenNetwork;
  /** The VTN's path, and the VTN as it is without policy. */
  readonly vtn: string;
  readonly tenant: Tenant;
  readonly problems: Problem[];
  part(name: string): number;
  /** Notes that the VTN must be compiled again when this top-level object changes. */
  use(name: string): void;
  flowList(name: string | undefined): FlowList;
  inTrouble(monitor: string): boolean;
  redirectTag(target: Attachment): number;
  meterId(name: string): number;
}
