import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { objectsOfKind } from '../../config/references.ts';
import type { Kind } from '../../config/schema.ts';
import type { ConfigReader } from '../../config/tree.ts';
import { groupBy } from '../ui/groupBy.ts';
import { ItemList } from '../ui/ItemList.tsx';
import { TextLink } from '../ui/links.tsx';
import { urlOf } from '../ui/urls.ts';
import { placeText } from './words.ts';

/** The paths of the objects of these kinds, by the name that their `attribute` holds. */
export function usersBy(config: ConfigReader, attribute: string, ...kinds: Kind[]): (name: string) => string[] {
  const users = groupBy(
    kinds.flatMap((kind) => [...objectsOfKind(config, kind)]),
    ({ attributes }) => attributes[attribute],
  );
  return (name) => users.get(name)?.map(({ path }) => path) ?? [];
}

/** Where the object at a config path is edited. */
export function urlOfPlace(path: string): string {
  const [top = '', ...steps] = path.split(',');
  if (!top.startsWith('vtn:')) return urlOf.policy(top);
  const last = steps.at(-1) ?? '';
  const list = last.startsWith('entry:')
    ? steps.slice(0, -1)
    : last.startsWith('path_map:')
      ? ['path_map']
      : [...steps, 'policing'];
  return urlOf.tenant(top.slice('vtn:'.length), `rules:${list.join()}`);
}

export function UsedBy({ paths }: { paths: readonly string[] }): ReactElement {
  if (paths.length === 0) {
    return (
      <Text size="sm" c="dimmed">
        Nothing uses it.
      </Text>
    );
  }
  return (
    <ItemList
      title="Used by"
      items={paths}
      most={50}
      itemKey={(path) => path}
      what={(path) => <TextLink to={urlOfPlace(path)}>{placeText(path)}</TextLink>}
      how={() => null}
    />
  );
}
