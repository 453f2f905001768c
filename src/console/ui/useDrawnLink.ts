import type { Core, EventObject, NodeSingular, Position } from 'cytoscape';
import { useEffect, useEffectEvent, useState } from 'react';

export type OnLink = (source: string, target: string) => void;

/** Dragging from one `linkable` node to another calls `onLink`. Gives the line in between, in the canvas's pixels. */
export function useDrawnLink(cy: Core | undefined, onLink: OnLink | undefined): [Position, Position] | undefined {
  const [line, setLine] = useState<[Position, Position]>();
  const link = useEffectEvent((source: string, target: string) => onLink?.(source, target));
  useEffect(() => {
    if (!cy) return;
    let source: NodeSingular | undefined;
    const linkable = ({ target }: EventObject): NodeSingular | undefined =>
      target !== cy && target.hasClass('linkable') ? target : undefined;
    const follow = (event: EventObject): void => {
      const over = linkable(event);
      if (event.type === 'tapstart') source = over;
      if (!source) return;
      if (event.type === 'tapend') {
        if (over && over.id() !== source.id()) link(source.id(), over.id());
        source = undefined;
      }
      const end = over?.renderedPosition() ?? event.renderedPosition;
      setLine(source && over?.id() !== source.id() ? [source.renderedPosition(), end] : undefined);
    };
    cy.on('tapstart tapdrag tapend', follow);
    return () => void cy.off('tapstart tapdrag tapend', follow);
  }, [cy]);
  return line;
}
