/** What a job has to do with, by path. Jobs whose footprints do not meet can land side by side, in any order. */
import type { Named } from '../../config/changes.ts';
import { policyName } from '../../fabric/reach.ts';

/** Every job reads it, so one that writes it lands alone. */
export const ALL_CONFIG = 'config';

export class Footprint {
  readonly writes = new Set<string>();
  readonly reads = new Set([ALL_CONFIG]);

  write(...paths: string[]): this {
    for (const path of paths) this.writes.add(path);
    return this;
  }

  /** An entry counts as the top-level object that holds it. Services are one object, and so are slices. */
  writeEntry({ parent, name }: Named): void {
    const [top = ''] = (parent || name).split(',', 1);
    this.write(top, top.startsWith('checkpoint:') ? ALL_CONFIG : (policyName(top) ?? top));
  }

  /** Two hosts cannot have one target. */
  writeDatabase(target: string): this {
    return this.write(`database ${target}`);
  }

  /** It writes a host, and no other object that jobs elsewhere could rest on. */
  get isOfHosts(): boolean {
    const paths = [...this.writes];
    return (
      paths.some((path) => path.startsWith('ovs:')) && paths.every((path) => /^(ovs:|switch:|database )/.test(path))
    );
  }

  add(other: Footprint): this {
    for (const path of other.writes) this.writes.add(path);
    for (const path of other.reads) this.reads.add(path);
    return this;
  }

  meets(other: Footprint): boolean {
    return share(this.writes, other.writes) || share(this.writes, other.reads) || share(this.reads, other.writes);
  }

  covers({ writes }: Footprint): boolean {
    return [...writes].every((path) => this.writes.has(path));
  }
}

function share(one: ReadonlySet<string>, other: ReadonlySet<string>): boolean {
  if (one.size > other.size) return share(other, one);
  for (const path of one) if (other.has(path)) return true;
  return false;
}
