/** What MiniEdit (Mininet's examples/miniedit.py) saves, with the defaults that its `loadTopology` fills in. */
import { z } from 'zod';
import '../../../config/plain-words.ts';
import type { Point } from '../drawing.ts';
import type { JsonDocument } from '../json.ts';
import { oneLine } from '../labels.ts';
import { refuse, type Subject } from '../notes.ts';

const MOST_PORTS = 4096;

/** MiniEdit writes most numbers as text. */
const numeric = z
  .union([z.number(), z.string().trim().min(1).transform(Number)], 'must be a number')
  .pipe(z.number('must be a number').min(Number.MIN_SAFE_INTEGER).max(Number.MAX_SAFE_INTEGER));
const count = numeric.pipe(z.int().min(0));
const port = numeric.pipe(z.int().min(1).max(MOST_PORTS));
const text = z.union([z.string().trim(), z.int().transform(String)], 'must be text');

const naming = { hostname: text.optional(), nodeNum: count.optional() };
const hostOptions = z.looseObject({
  ...naming,
  ip: text.optional(),
  mac: text.optional(),
  defaultRoute: text.optional(),
  vlanInterfaces: z.array(z.tuple([text, numeric.pipe(z.int().min(1).max(4094))])).default([]),
});
const switchOptions = z.looseObject({
  ...naming,
  dpid: text.optional(),
  switchType: text.default('default'),
  externalInterfaces: z.array(text).default([]),
});
// A host's ports count from 0.
const linkOptions = z.looseObject({ port1: port.or(z.literal(0)).optional(), port2: port.or(z.literal(0)).optional() });
const place = { number: count.optional(), x: numeric.optional(), y: numeric.optional() };

const fileSchema = z.object({
  application: z.looseObject({ ipBase: text.default('10.0.0.0/8') }).prefault({}),
  // Version 1 holds them by name.
  controllers: z
    .union([z.array(z.object({ opts: z.object(naming).prefault({}) })), z.record(z.string(), z.unknown())])
    .default([]),
  hosts: z.array(z.object({ ...place, opts: hostOptions.prefault({}) })).default([]),
  switches: z.array(z.object({ ...place, opts: switchOptions.prefault({}) })).default([]),
  links: z.array(z.object({ src: text, dest: text, opts: linkOptions.prefault({}) })).default([]),
});

/** Its line is that of its name. */
export interface Item<Options = Record<string, unknown>> extends Subject {
  readonly name: string;
  readonly options: Options;
  /** The item, at the line of one of its options. */
  at(...option: (string | number)[]): Subject;
}

interface Drawn<Options> extends Item<Options> {
  readonly number: number;
  readonly point?: Point;
}

export type FileHost = Drawn<z.infer<typeof hostOptions>>;
export type FileSwitch = Drawn<z.infer<typeof switchOptions>>;

export interface FileLink extends Item<z.infer<typeof linkOptions>> {
  readonly ends: readonly [string, string];
}

export interface MiniEditFile {
  readonly preferences: Item<z.infer<typeof fileSchema>['application']>;
  readonly controllers: readonly Subject[];
  readonly hosts: readonly FileHost[];
  readonly switches: readonly FileSwitch[];
  readonly links: readonly FileLink[];
}

const drawnList = z.array(z.unknown()).refine((list) => list.some((one) => Object(one).opts || Object(one).number));
const marks = z.union([
  z.object({ application: z.object({}) }),
  z.object({ switches: drawnList }),
  z.object({ hosts: drawnList }),
]);

/** The lab's own plans have `switches`, `hosts` and `links` too. */
export function isMiniEdit(value: unknown): boolean {
  return marks.safeParse(value).success;
}

export function readMiniEdit({ value, lineOf }: JsonDocument): MiniEditFile {
  const { data, error } = fileSchema.safeParse(value);
  if (!data) {
    const path = error.issues[0]?.path.map((step) => (typeof step === 'number' ? step : String(step))) ?? [];
    refuse({ name: path.join(), line: lineOf(path) }, `${error.issues[0]?.message}`);
  }
  const item = <Options>(name: string, options: Options, ...path: (string | number)[]): Item<Options> => ({
    name,
    options,
    line: lineOf([...path, 'hostname']),
    at: (...option) => ({ name, line: lineOf([...path, ...option]) }),
  });
  const drawn =
    (list: string, letter: string) =>
    <Options extends { hostname?: string; nodeNum?: number }>(
      { number, x, y, opts }: { number?: number; x?: number; y?: number; opts: Options },
      index: number,
    ): Drawn<Options> => ({
      ...item(oneLine(opts.hostname) || `${letter}${number ?? opts.nodeNum ?? index + 1}`, opts, list, index, 'opts'),
      number: opts.nodeNum ?? number ?? index + 1,
      point: x === undefined || y === undefined ? undefined : { x, y: -y },
    });
  const { application, controllers, hosts, switches, links } = data;
  return {
    preferences: item('preferences', application, 'application'),
    controllers: Array.isArray(controllers)
      ? controllers.map(({ opts }, index) =>
          item(oneLine(opts.hostname) || `c${index}`, {}, 'controllers', index, 'opts'),
        )
      : Object.keys(controllers).map((name) => item(oneLine(name), {}, 'controllers', name)),
    hosts: hosts.map(drawn('hosts', 'h')),
    switches: switches.map(drawn('switches', 's')),
    links: links.map(({ src, dest, opts }, index) => {
      const ends = [oneLine(src), oneLine(dest)] as const;
      return { ...item(`link ${ends.join('–')}`, opts, 'links', index, 'opts'), ends };
    }),
  };
}
