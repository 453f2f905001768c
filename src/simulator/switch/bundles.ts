/** The bundles of one connection (ONF extension 230, which is section 6.8 of OpenFlow 1.4). */
import type { BundleControl, Message, MessageOf } from '../../openflow/messages.ts';
import { Refusal } from './refusal.ts';

/** A message, with what an error about it must quote. */
export interface Request {
  readonly xid: number;
  readonly message: Message;
  readonly bytes: Uint8Array;
}

interface Bundle {
  readonly flags: number;
  readonly requests: Request[];
  closed: boolean;
}

const BUNDLED: ReadonlySet<Message['type']> = new Set(['flow_mod', 'group_mod', 'group_delete', 'port_mod'] as const);

export class Bundles {
  private readonly open = new Map<number, Bundle>();

  constructor(private readonly commit: (requests: readonly Request[]) => void) {}

  /** Adding to a bundle that is not open opens it. */
  add({ bundle: id, flags }: MessageOf<'bundle_add'>, request: Request): void {
    if (!BUNDLED.has(request.message.type)) throw new Refusal('OFPBFC_MSG_UNSUP');
    if (!this.open.has(id)) this.open.set(id, { flags, requests: [], closed: false });
    this.unclosed(id, flags).requests.push(request);
  }

  /** Returns the kind of reply. A request that is refused also ends its bundle. */
  control({ bundle: id, control, flags }: MessageOf<'bundle_control'>): BundleControl {
    switch (control) {
      case 'open_request':
        if (this.open.delete(id)) throw new Refusal('OFPBFC_BAD_ID');
        this.open.set(id, { flags, requests: [], closed: false });
        return 'open_reply';
      case 'close_request':
        this.unclosed(id, flags).closed = true;
        return 'close_reply';
      case 'commit_request':
        this.commit(this.take(id, flags).requests);
        return 'commit_reply';
      case 'discard_request':
        this.take(id);
        return 'discard_reply';
      default:
        throw new Refusal('OFPBFC_BAD_TYPE');
    }
  }

  private take(id: number, flags?: number): Bundle {
    const bundle = this.open.get(id);
    this.open.delete(id);
    if (!bundle) throw new Refusal('OFPBFC_BAD_ID');
    if (flags !== undefined && flags !== bundle.flags) throw new Refusal('OFPBFC_BAD_FLAGS');
    return bundle;
  }

  private unclosed(id: number, flags: number): Bundle {
    const bundle = this.take(id, flags);
    if (bundle.closed) throw new Refusal('OFPBFC_BUNDLE_CLOSED');
    this.open.set(id, bundle);
    return bundle;
  }
}
