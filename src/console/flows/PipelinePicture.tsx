import type { StylesheetJson } from 'cytoscape';
import { type ReactElement, useMemo } from 'react';
import { useNavigate } from 'react-router';
import type { Pipeline } from '../../api/v1/contract/rules.ts';
import { formatTable, type Names } from '../../openflow/text/index.ts';
import { countColumn } from '../switch/columns.ts';
import { flowsUrl } from '../switch/paths.ts';
import type { Palette } from '../theme/palette.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatPacketRate, plural } from '../ui/format.ts';
import { GraphCanvas } from '../ui/GraphCanvas.tsx';
import { classNames, type GraphElement, shortened } from '../ui/graphElements.ts';
import { TextLink } from '../ui/links.tsx';
import { Panel, PanelRow } from '../ui/Page.tsx';
import { Empty } from '../ui/states.tsx';
import { Rate } from '../ui/values.tsx';
import { bendOf, layOutPipeline, NODE } from './pipeline-layout.ts';

type Jump = Pipeline['jumps'][number];
type Table = Pipeline['tables'][number];

const LONGEST_NAME = 17;
const LONGEST_STAGE = 25;
const NO_NAMES: Names = {};

function stylesheet(palette: Palette): StylesheetJson {
  return [
    {
      selector: 'node',
      style: {
        shape: 'round-rectangle',
        ...NODE,
        label: 'data(label)',
        'text-wrap': 'wrap',
        'text-valign': 'center',
        'font-size': 14,
        'line-height': 1.25,
        color: palette.text,
        'background-color': palette.node,
        'border-color': palette.nodeBorder,
        'border-width': 1,
      },
    },
    { selector: 'node.ovn', style: { 'font-size': 12, 'line-height': 1.1 } },
    { selector: 'node.busy', style: { 'background-color': palette.accentFill, 'border-color': palette.accent } },
    { selector: 'node.empty', style: { 'border-style': 'dashed', 'background-color': palette.background } },
    {
      selector: 'edge',
      style: {
        width: 'data(width)',
        'curve-style': 'unbundled-bezier',
        'control-point-distances': 'data(bend)',
        'edge-distances': 'node-position',
        'target-arrow-shape': 'triangle',
        'line-color': palette.line,
        'target-arrow-color': palette.line,
        'line-style': 'dashed',
      },
    },
    {
      selector: 'edge:loop',
      style: {
        'curve-style': 'bezier',
        'loop-direction': '90deg',
        'loop-sweep': '16deg',
        'control-point-step-size': 100,
      },
    },
    {
      selector: 'edge.busy',
      style: {
        'line-style': 'solid',
        'line-color': palette.accent,
        'target-arrow-color': palette.accent,
        opacity: 0.8,
      },
    },
  ];
}

const tableFilter = (table: number, standIns: Names): string => `table=${formatTable(table, standIns)}`;
const jumpFilter = ({ from, to }: Jump, standIns: Names): string =>
  `${tableFilter(from, standIns)} to_${tableFilter(to, standIns)}`;

function labelOf({ table, name = '', stages, flows, packetRate }: Table, standIns: Names): string {
  const load = `${plural(flows, 'flow')}${packetRate >= 0.05 ? ` · ${formatPacketRate(packetRate)}` : ''}`;
  if (stages) return [`${table} · ${load}`, ...stages.map((stage) => shortened(stage, LONGEST_STAGE))].join('\n');
  const short = shortened(name, LONGEST_NAME);
  const numbered = short ? `${table} ${short}` : `Table ${table}`;
  const title = standIns.tables?.has(table) ? short : numbered;
  return `${title}\n${load}`;
}

/** An element's ID is the filter that finds its flows. Edges weigh by rate, or by all packets when none flow now. */
function elementsOf(pipeline: Pipeline, standIns: Names): GraphElement[] {
  const positions = layOutPipeline(pipeline);
  const flowing = pipeline.jumps.some(({ packetRate }) => packetRate > 0);
  const weightOf = (load: Jump | Table): number => (flowing ? load.packetRate : Number(load.packets));
  const heaviest = Math.max(1, ...pipeline.jumps.map(weightOf));
  return [
    ...pipeline.tables.map((table) => ({
      data: { id: tableFilter(table.table, standIns), label: labelOf(table, standIns) },
      classes: classNames({
        empty: table.flows === 0,
        busy: table.flows > 0 && weightOf(table) > 0,
        ovn: table.stages !== undefined,
      }),
      position: positions.get(table.table),
    })),
    ...pipeline.jumps.map((jump) => ({
      data: {
        id: jumpFilter(jump, standIns),
        source: tableFilter(jump.from, standIns),
        target: tableFilter(jump.to, standIns),
        width: 1.5 + 4.5 * Math.sqrt(weightOf(jump) / heaviest),
        bend: bendOf(jump.from, jump.to, positions),
      },
      classes: weightOf(jump) > 0 ? 'busy' : '',
    })),
  ];
}

const columnsOf = (standIns: Names): Column<Jump>[] => [
  {
    title: 'Jump',
    width: 90,
    sortBy: ({ from, to }) => from * 256 + to,
    cell: (jump) => (
      <TextLink to={flowsUrl(jumpFilter(jump, standIns))}>
        {[jump.from, jump.to].map((table) => standIns.tables?.get(table) ?? table).join(' → ')}
      </TextLink>
    ),
  },
  countColumn('Flows', (jump) => jump.flows, 66),
  {
    title: 'Rate',
    width: 88,
    grow: 0,
    numeric: true,
    sortBy: (jump) => jump.packetRate,
    cell: (jump) => <Rate packets={jump.packetRate} />,
  },
];

interface Props {
  pipeline: Pipeline;
  /** As a `FlowSource` has them. */
  standIns?: Names;
}

export function PipelinePicture({ pipeline, standIns = NO_NAMES }: Props): ReactElement {
  const navigate = useNavigate();
  const elements = useMemo(() => elementsOf(pipeline, standIns), [pipeline, standIns]);
  const columns = useMemo(() => columnsOf(standIns), [standIns]);
  const { tables, jumps } = pipeline;
  if (tables.length === 0) return <Empty title="There are no flows, and so no pipeline" />;
  return (
    <PanelRow>
      <Panel flex={1}>
        <GraphCanvas
          label={`Pipeline of ${plural(tables.length, 'table')} and ${plural(jumps.length, 'jump')}`}
          elements={elements}
          stylesheet={stylesheet}
          onSelect={(filter) => filter && void navigate(flowsUrl(filter))}
        >
          <span>A wider arrow carries more packets, a dashed one none.</span>
          <span>Click a table or an arrow for its flows.</span>
        </GraphCanvas>
      </Panel>
      <Panel w={standIns.tables?.size ? 'min(460px, 45%)' : 262} flex="none">
        <DataTable
          label="Jumps"
          rows={jumps}
          columns={columns}
          rowKey={(jump) => jumpFilter(jump, standIns)}
          defaultSort="jump"
          empty={<Empty title="No flow jumps to a table" />}
        />
      </Panel>
    </PanelRow>
  );
}
