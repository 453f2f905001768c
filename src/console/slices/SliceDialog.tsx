import type { ReactElement } from 'react';
import { FieldsDialog } from '../staging/FieldsDialog.tsx';
import type { Rows } from '../staging/fieldRows.tsx';
import type { DialogProps } from '../staging/ObjectDialog.tsx';

const DROP_POLICIES = [
  { value: 'exact', label: 'Drop each packet that would go to it' },
  { value: 'rule', label: 'Drop all such packets on the switch' },
];

const ROWS: Rows = [
  [
    { name: 'controller', label: 'Guest controller', placeholder: 'tcp:HOST:6653' },
    { name: 'contact', label: 'Contact', placeholder: 'Optional' },
  ],
  [
    { name: 'flow_limit', label: 'Flows on each switch', type: 'number', placeholder: 'No limit' },
    { name: 'rate_limit', label: 'Messages a second', type: 'number', placeholder: 'No limit' },
  ],
  [
    {
      name: 'drop_policy',
      label: 'While the guest is away',
      options: DROP_POLICIES,
      placeholder: DROP_POLICIES[0]?.label,
    },
  ],
  [{ name: 'flood', label: 'Its floods also reach ports that nobody has', type: 'flag' }],
  [{ name: 'recv_lldp', label: "It gets hosts' LLDP", type: 'flag' }],
];

export function SliceDialog(props: DialogProps<'slice'>): ReactElement {
  return <FieldsDialog {...props} kind="slice" what="slice" rows={ROWS} />;
}
