/** The forms of the rules that name a flow list: filter entries, path maps and rates. */

import type { ReactElement } from 'react';
import { objectsOfKind } from '../../config/references.ts';
import type { Edit } from '../../config/request.ts';
import { ATTRIBUTES, type Attributes } from '../../config/schema.ts';
import { type ConfigReader, listObjects } from '../../config/tree.ts';
import { addEdit, given } from '../staging/edits.ts';
import { FieldsDialog, type FieldsDialogProps } from '../staging/FieldsDialog.tsx';
import { attributesOf, type Field, type Rows, type Values } from '../staging/fieldRows.tsx';
import { checkName } from '../staging/names.ts';
import type { DialogProps } from '../staging/ObjectDialog.tsx';
import { schemaErrors } from '../staging/schemaErrors.ts';
import { objectAt } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { compareText } from '../ui/format.ts';
import { isIpv6, matchErrors, RESTRICTION_OPTIONS, SIMPLE_MATCH } from './flowListDialogs.tsx';
import { nextNumber } from './renumber.ts';
import { mostNumber, type RuleKind } from './ruleRows.ts';
import { flowListText, PER_SWITCH } from './words.ts';

/** No flow list can have this name. */
const NEW_LIST = '+';
const LIST_FIELDS = ['list_name', ...SIMPLE_MATCH.flat().map(({ name }) => name)];

interface Props<K extends RuleKind> extends Omit<FieldsDialogProps<K>, 'rows'> {
  rows: (values: Partial<Values>) => Rows;
  /** It always matches everything. */
  listless?: boolean;
}

function RuleDialog<K extends RuleKind>({ rows, listless, validate, ...props }: Props<K>): ReactElement {
  const config = useStagedConfig();
  const { parent, kind } = props;
  const lists = [...listObjects(config, '', 'flowlist').keys()].sort(compareText);
  const options = [
    { value: NEW_LIST, label: 'A new flow list…' },
    ...lists.map((value) => ({ value, label: `${value}: ${flowListText(config, value).slice(0, 60)}` })),
  ];
  const numbers = Array.from(listObjects(config, parent, kind).keys(), Number);
  const matchOf = (values: Values): Attributes<'match'> => given(attributesOf(SIMPLE_MATCH, values));
  const ipv6 = ({ src, dst }: Values): boolean => isIpv6(src || dst);
  const listEdit = (values: Values): Edit =>
    addEdit(`flowlist:${String(values.list_name).trim()}`, {
      ip_version: ipv6(values) ? 'ipv6' : undefined,
      'match:10': matchOf(values),
    });
  const listErrors = (values: Values): Record<string, string | undefined> => ({
    list_name: checkName('flowlist', String(values.list_name).trim(), lists).error,
    ...matchErrors(values, ipv6(values)),
    ...schemaErrors(ATTRIBUTES.match, matchOf(values)),
  });
  return (
    <FieldsDialog
      {...props}
      nameLabel="Number"
      suggestName={() => String(nextNumber(numbers, mostNumber(kind, parent)))}
      rows={(values) => [
        [{ name: 'flowlist', label: 'Flow list', options, placeholder: 'None: everything', hidden: listless }],
        ...[[{ name: 'list_name', label: 'Name of the flow list' }], ...SIMPLE_MATCH].map((row) =>
          row.map((field) => ({ ...field, hidden: values.flowlist !== NEW_LIST })),
        ),
        ...rows(values),
      ]}
      finish={(fields) => ({
        ...Object.fromEntries(Object.entries(fields).filter(([name]) => !LIST_FIELDS.includes(name))),
        flowlist: fields.flowlist === NEW_LIST ? fields.list_name : fields.flowlist,
      })}
      validate={(values) => ({ ...validate?.(values), ...(values.flowlist === NEW_LIST && listErrors(values)) })}
      edits={(own, values) => [
        ...(values.flowlist === NEW_LIST ? [listEdit(values)] : []),
        ...(parent && !objectAt(config, parent) ? [addEdit(parent, {})] : []),
        ...own,
      ]}
    />
  );
}

function marks(hidden: boolean, within = '', whose = ''): Field[] {
  const mark = { type: 'number', placeholder: 'Unchanged', hidden } as const;
  return [
    { ...mark, name: `${within}priority`, label: `Set ${whose}priority` },
    { ...mark, name: `${within}dscp`, label: `Set ${whose}DSCP` },
  ];
}

/** Those of the VTN that a path is in. */
export function monitorNames(config: ConfigReader, path: string): string[] {
  const vtn = `${path.split(',')[0]},`;
  return [...objectsOfKind(config, 'monitor')].flatMap((found) => (found.path.startsWith(vtn) ? found.name : []));
}

export function monitorField(config: ConfigReader, path: string): Field {
  const description = 'It is passed over while this group is in trouble.';
  return {
    name: 'monitor',
    label: 'Monitor group',
    options: monitorNames(config, path),
    placeholder: 'None',
    description,
  };
}

/** The interfaces of a VTN's nodes, by node. */
function redirectTargets(config: ConfigReader, vtn: string): Map<string, string[]> {
  const nodes = (['vexternal', 'vrouter', 'vbridge'] as const).flatMap((kind) =>
    Array.from(listObjects(config, vtn, kind).keys(), (name): [string, string[]] => [
      name,
      [...listObjects(config, `${vtn},${kind}:${name}`, 'interface').keys()],
    ]),
  );
  return new Map(nodes.filter(([, interfaces]) => interfaces.length > 0));
}

const SAFE_FIELDS = [...RESTRICTION_OPTIONS, { value: 'allany', label: 'No field: its entries match everything' }];

type FilterKind = 'filter' | 'safe_filter';

export function FilterDialog(props: DialogProps<FilterKind> & { kind: FilterKind; fixedName: string }): ReactElement {
  const safe = props.kind === 'safe_filter';
  return (
    <FieldsDialog
      {...props}
      what={safe ? 'safe filter' : 'filter'}
      rows={
        safe ? [[{ name: 'restrict', label: 'Its flow lists may use', type: 'choices', options: SAFE_FIELDS }]] : []
      }
      validate={({ restrict }) => ({
        restrict:
          Array.isArray(restrict) && restrict.length > 1 && restrict.includes('allany')
            ? '“No field” stands alone'
            : undefined,
      })}
    />
  );
}

export function EntryDialog(props: DialogProps<'entry'>): ReactElement {
  const config = useStagedConfig();
  const [vtn = '', ...steps] = props.parent.split(',');
  const [ofTenant, safe] = [steps.length === 1, props.parent.includes('safe_filter:')];
  const { restrict } = (objectAt(config, props.parent) ?? {}) as Partial<Attributes<'safe_filter'>>;
  const targets = redirectTargets(config, vtn);
  const interfacesOf = (values: Partial<Values>): string[] => targets.get(String(values['redirect.node'])) ?? [];
  const rows = (values: Partial<Values>): Rows => {
    const hidden = values.action !== 'redirect';
    return [
      [
        {
          name: 'action',
          label: 'Action',
          options: ofTenant ? ['pass'] : ['pass', 'drop', 'redirect'],
          initial: 'pass',
          placeholder: 'pass',
        },
      ],
      [
        { name: 'redirect.node', label: 'To node', options: [...targets.keys()], hidden },
        { name: 'redirect.interface', label: 'Its interface', options: interfacesOf(values), hidden },
      ],
      [
        { name: 'redirect.dst_mac', label: 'Set destination MAC', placeholder: 'Unchanged', hidden },
        { name: 'redirect.src_mac', label: 'Set source MAC', placeholder: 'Unchanged', hidden },
      ],
      marks(safe || values.action === 'drop'),
      [{ ...monitorField(config, vtn), hidden: safe }],
    ];
  };
  return (
    <RuleDialog
      {...props}
      kind="entry"
      what="entry"
      rows={rows}
      listless={restrict?.includes('allany')}
      validate={(values) =>
        values.action !== 'redirect' || interfacesOf(values).includes(String(values['redirect.interface']))
          ? {}
          : { [values['redirect.node'] ? 'redirect.interface' : 'redirect.node']: 'Choose one' }
      }
      note={ofTenant ? "A tenant's own filter can only pass and mark." : undefined}
    />
  );
}

export function PathMapDialog(props: DialogProps<'path_map'>): ReactElement {
  const policies = Array.from(listObjects(useStagedConfig(), '', 'path_policy'), ([value, { description }]) => ({
    value,
    label: description ? `${value}: ${description}` : value,
  }));
  const options = [{ value: '0', label: 'Fewest hops' }, ...policies];
  return (
    <RuleDialog
      {...props}
      kind="path_map"
      what="path map"
      rows={() => [
        [{ name: 'policy', label: 'Path policy', type: 'number', options, initial: '0', placeholder: 'Fewest hops' }],
        [
          {
            name: 'ageout',
            label: 'Age out',
            type: 'number',
            placeholder: 'As other dataflows',
            description: 'The seconds that its dataflows may be idle; 0 is for ever.',
          },
        ],
      ]}
    />
  );
}

const COLOURS = { green: 'Green', yellow: 'Yellow', red: 'Red' };

function rateRows(values: Partial<Values>): Rows {
  const number = (name: string, label: string): Field => ({ name, label, type: 'number', placeholder: 'None' });
  const units = [
    { value: 'kbps', label: 'kbit/s' },
    { value: 'pps', label: 'packets/s' },
  ];
  return [
    [
      { name: 'unit', label: 'Unit', options: units, placeholder: 'kbit/s' },
      number('cir', 'Committed rate'),
      number('pir', 'Peak rate'),
    ],
    [number('cbs', 'Committed burst'), number('pbs', 'Peak burst')],
    Object.entries(COLOURS).map(([colour, label]) => ({
      name: `${colour}.action`,
      label,
      options: ['pass', 'drop', 'penalty'],
      placeholder: colour === 'red' ? 'drop' : 'pass',
    })),
    ...Object.keys(COLOURS).map((colour) => {
      const hidden = values[`${colour}.action`] !== 'penalty';
      return [
        ...marks(hidden, `${colour}.`, `${colour} `),
        { ...number(`${colour}.precedence`, 'Drop precedence'), hidden },
      ];
    }),
  ];
}

export function RateDialog(props: DialogProps<'rate'>): ReactElement {
  return (
    <RuleDialog
      {...props}
      kind="rate"
      what="rate"
      rows={rateRows}
      validate={({ cir, pir }) => ({ cir: pir && Number(cir) > Number(pir) ? 'Not above the peak rate' : undefined })}
      note={`${PER_SWITCH} Traffic is green up to the committed rate, yellow up to the peak rate, and red above. Open vSwitch has only drop bands: there, a penalty for yellow or red is refused.`}
    />
  );
}
