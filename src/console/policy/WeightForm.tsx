import { Button, Group, TextInput } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import type { Link } from '../../api/v1/contract/network.ts';
import { useLiveIndex } from '../live/useLive.ts';
import { optionalNumber } from '../staging/edits.ts';
import { type Weight, weightAt, withWeight } from './weights.ts';

const MOST = 0xffff_ffff;
const isWeight = (text: string): boolean =>
  text === '' || (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MOST);

interface Props {
  link: Link;
  weights: readonly Weight[];
  /** Hears the policy's weights while they are typed. */
  onTry: (weights: readonly Weight[]) => void;
  onStage: (weights: readonly Weight[]) => void;
}

/** A link's weight in each direction. */
export function WeightForm({ link, weights, onTry, onStage }: Props): ReactElement {
  const switches = useLiveIndex('switches');
  const initial = { a: String(weightAt(weights, link.a) ?? ''), b: String(weightAt(weights, link.b) ?? '') };
  const [typed, setTyped] = useState(initial);
  const valid = ({ a, b }: typeof typed): boolean => isWeight(a) && isWeight(b);
  const resulting = ({ a, b }: typeof typed): Weight[] =>
    withWeight(withWeight(weights, link.a, optionalNumber(a)), link.b, optionalNumber(b));
  const type = (next: typeof typed): void => {
    setTyped(next);
    if (valid(next)) onTry(resulting(next));
  };
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        onStage(resulting(typed));
      }}
    >
      <Group grow gap="xs" align="flex-start">
        {(['a', 'b'] as const).map((end) => (
          <TextInput
            key={end}
            size="xs"
            label={`Leaving ${switches.get(link[end].dpid)?.name ?? link[end].dpid}`}
            placeholder="1"
            inputMode="numeric"
            value={typed[end]}
            error={isWeight(typed[end]) ? undefined : `From 1 to ${MOST}`}
            onChange={({ currentTarget }) => type({ ...typed, [end]: currentTarget.value.trim() })}
          />
        ))}
      </Group>
      <Button type="submit" mt="xs" disabled={!valid(typed) || (typed.a === initial.a && typed.b === initial.b)}>
        Stage the weights
      </Button>
    </form>
  );
}
