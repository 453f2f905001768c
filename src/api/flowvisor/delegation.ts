/** What a slice may do with flowspace. */
import { intersection, isOn } from '../../fabric/slices/territory.ts';
import { covers, overlaps, termOf } from '../../openflow/match.ts';
import type { Match } from '../../openflow/model.ts';
import { parseMatch } from '../../openflow/text/index.ts';
import { denied } from './call.ts';
import type { Row } from './entries.ts';

const MOST_DELEGATED = 1000;

const matchOf = ({ match }: Row): Match => (match ? parseMatch(match) : []);

export class Delegator {
  private readonly sources: readonly Row[];

  /** `rows` are all slices', as they are before the change. */
  constructor(
    private readonly slice: string,
    private readonly rows: readonly Row[],
  ) {
    this.sources = rows.filter((row) => row.slice === slice && row.permission.includes('delegate'));
  }

  /** Its own, and what it has handed on from flowspace that it still has. */
  sees(row: Row): boolean {
    return (
      row.slice === this.slice || (row.delegated_by === this.slice && this.sources.some((source) => holds(source, row)))
    );
  }

  checkRemoval(rows: readonly Row[]): void {
    if (rows.some((row) => row.slice === this.slice && !row.permission.includes('delegate')))
      throw denied('changing flowspace takes the delegate permission on it');
  }

  /** The rows as they are to be stored. Its own may only take the place of its own. */
  grant(wanted: readonly Row[], replaced: readonly Row[]): Row[] {
    const own = replaced.find(({ slice }) => slice === this.slice);
    return wanted.map((row) => {
      const isOwn = row.slice === this.slice;
      if (isOwn && !own) throw denied('a slice can delegate only to another slice');
      const sources = this.sources.filter((source) => holds(source, row));
      const objections = sources.map((source) => this.objection(source, row, replaced));
      const source = sources[objections.indexOf(undefined)];
      if (!source) throw denied(objections[0] ?? 'it does not lie within flowspace that this slice may delegate');
      return {
        ...row,
        force_queue: row.force_queue ?? source.force_queue,
        delegated_by: isOwn ? own?.delegated_by : this.slice,
      };
    });
  }

  checkCount(after: readonly Row[]): void {
    if (after.filter((row) => row.delegated_by === this.slice).length > MOST_DELEGATED)
      throw denied(`a slice may delegate at most ${MOST_DELEGATED} entries`);
  }

  private objection(source: Row, row: Row, replaced: readonly Row[]): string | undefined {
    const has = source.permission;
    const lacking = row.permission.find((one) => !has.includes(one) && !(one === 'read' && has.includes('write')));
    if (lacking) return `this slice does not have the ${lacking} permission there`;
    const usable = source.force_queue === undefined ? [0, ...(source.queues ?? [])] : [source.force_queue];
    const queue = [...(row.queues ?? []).filter((one) => !source.queues?.includes(one)), row.force_queue].find(
      (one) => one !== undefined && !usable.includes(one),
    );
    if (queue !== undefined) return `this slice may not use queue ${queue} there`;
    if (row.slice === this.slice && row.priority > source.priority) return 'a slice may not raise its own priority';
    const takes = row.permission.includes('write');
    const spies = row.permission.includes('read') && !has.includes('read');
    const harms = (other: Row): boolean => spies || (takes && row.priority >= other.priority);
    const isHarmful = this.above(source, row).some((other) => !replaced.includes(other) && harms(other));
    return isHarmful ? "some of those packets are another slice's" : undefined;
  }

  /** Entries of others that have some of the row's packets although the source covers them. */
  private above(source: Row, row: Row): Row[] {
    const match = matchOf(row);
    const isShielded = (other: Row): boolean => {
      const shared = intersection(match, matchOf(other)) ?? [];
      return this.sources.some(
        (own) =>
          own.permission.includes('write') &&
          own.priority > other.priority &&
          isOnSwitchOf(own, row) &&
          covers(matchOf(own), shared),
      );
    };
    return this.rows.filter(
      (other) =>
        other.slice !== this.slice &&
        !(other.slice === row.slice && other.delegated_by === this.slice) &&
        other.permission.includes('write') &&
        other.priority >= source.priority &&
        (isOnSwitchOf(other, row) || isOnSwitchOf(row, other)) &&
        overlaps(matchOf(other), match) &&
        !isShielded(other),
    );
  }
}

function isOnSwitchOf(wide: Row, narrow: Row): boolean {
  return wide.switch === undefined || wide.switch === narrow.switch;
}

function holds(source: Row, row: Row): boolean {
  const [wide, narrow] = [matchOf(source), matchOf(row)];
  const port = termOf(narrow, 'in_port');
  return isOnSwitchOf(source, row) && covers(wide, narrow) && (!port || isOn({ match: wide }, Number(port.value)));
}
