/** Filters and policing on a tenant's graph: small tags that stand on their nodes. */
import { classNames, type GraphElement, shortened, textWidth } from '../ui/graphElements.ts';
import { groupBy } from '../ui/groupBy.ts';
import { type Attachment, inUse } from './attachments.ts';

export const TAG_FONT = 13;
const GAP = 4;
/** From a node's centre up to that of its tags. */
const RISE: Record<string, number> = { vbridge: 30, vrouter: 31, vexternal: 21 };
/** How far tags may reach beyond their node before they fold into one. */
const OVERHANG = 44;

interface Tag {
  readonly id: string;
  readonly label: string;
  readonly staged: boolean;
}

const widthOf = ({ label }: Tag): number => 10 + textWidth(label, TAG_FONT);
const rowWidth = (tags: readonly Tag[]): number => tags.reduce((sum, tag) => sum + widthOf(tag) + GAP, -GAP);

function tagOf({ id, short, kind, rules, staged }: Attachment, prefix = ''): Tag {
  return { id, staged, label: `${prefix}${shortened(short, 16)}${kind === 'rate' ? '' : ` (${rules})`}` };
}

function row(tags: readonly Tag[], left: number, y: number, selection: string): GraphElement[] {
  return tags.map((tag, index) => ({
    data: { id: tag.id, label: tag.label, width: widthOf(tag) },
    classes: classNames({ tag: true, staged: tag.staged, selected: tag.id === selection }),
    position: { x: left + rowWidth(tags.slice(0, index + 1)) - widthOf(tag) / 2, y },
    pannable: true,
  }));
}

/** The tenant's own stand above the picture. A folded tag's ID is `tags:` and its node's. */
export function policyTags(
  attachments: readonly Attachment[],
  nodes: readonly GraphElement[],
  selection: string,
): GraphElement[] {
  const byOwner = groupBy(attachments.filter(inUse), ({ owners }) => owners[0]);
  const onNodes = nodes.flatMap(({ data: { id, width }, position }) => {
    const each = byOwner.get(id)?.map((attachment) => tagOf(attachment));
    if (!each || !position) return [];
    const folded = { id: `tags:${id}`, label: `${each.length} rule lists`, staged: each.some(({ staged }) => staged) };
    const tags = each.length > 1 && rowWidth(each) > Number(width) + OVERHANG ? [folded] : each;
    const kind = id.slice(0, id.indexOf(':'));
    const left = position.x + (kind === 'vexternal' ? Number(width) / 2 - rowWidth(tags) - GAP : -rowWidth(tags) / 2);
    return row(tags, left, position.y - (RISE[kind] ?? 0), selection);
  });
  const left = Math.min(...nodes.map(({ data, position }) => (position?.x ?? 0) - Number(data.width) / 2));
  const top = Math.min(...nodes.map(({ position }) => position?.y ?? 0));
  const own = byOwner.get(undefined)?.map((attachment) => tagOf(attachment, 'tenant: ')) ?? [];
  return [...onNodes, ...row(own, left, top - 54, selection)];
}
