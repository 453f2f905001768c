import { type ReactElement, useMemo } from 'react';
import { ObjectBrowser } from '../staging/ObjectBrowser.tsx';
import { ObjectList } from '../staging/ObjectList.tsx';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { plural } from '../ui/format.ts';
import { Facts } from '../ui/Page.tsx';
import { FlowListDialog, MatchDialog, restrictionText } from './flowListDialogs.tsx';
import { UsedBy, usersBy } from './UsedBy.tsx';
import { flowListText, matchText } from './words.ts';

export function FlowLists(): ReactElement {
  const config = useStagedConfig();
  const usersOf = useMemo(() => usersBy(config, 'flowlist', 'entry', 'path_map', 'rate'), [config]);
  return (
    <ObjectBrowser
      kind="flowlist"
      what="flow list"
      purpose="A flow list names some traffic, for filters, path maps and policing profiles to act on."
      Dialog={FlowListDialog}
      columns={{
        Matches: ({ name }) => flowListText(config, name),
        'Used by': ({ name }) => plural(usersOf(name).length, 'rule'),
      }}
      details={({ name, path, attributes: { ip_version, restrict } }) => (
        <>
          <Facts
            facts={{
              'IP version': ip_version === 'ipv6' ? 'IPv6' : 'IPv4',
              'Restricted to': restrict && restrictionText(restrict),
            }}
          />
          <ObjectList title="Matches any of" what="match" parent={path} kind="match" Dialog={MatchDialog}>
            {(match) => `${match.name}: ${matchText(match.attributes)}`}
          </ObjectList>
          <UsedBy paths={usersOf(name)} />
        </>
      )}
    />
  );
}
