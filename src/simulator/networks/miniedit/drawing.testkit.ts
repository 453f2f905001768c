type Options = Record<string, unknown>;

export interface Sketch {
  /** By name. The Nth has the number N. */
  readonly hosts?: Record<string, Options>;
  readonly switches?: Record<string, Options>;
  /** Each is `SRC DEST`, alone or with options. */
  readonly links?: readonly (string | readonly [string, Options])[];
  readonly application?: Options;
  readonly controllers?: unknown;
}

/** A file as MiniEdit saves it. */
export function miniEditFile({ hosts = {}, switches = { s1: {} }, links = [], ...rest }: Sketch): string {
  const drawn = (items: Record<string, Options>, y: number): Options[] =>
    Object.entries(items).map(([hostname, options], index) => ({
      number: `${index + 1}`,
      opts: { hostname, nodeNum: index + 1, ...options },
      x: `${100 * index}.0`,
      y: `${y + 50 * index}.0`,
    }));
  const file = {
    application: { ipBase: '10.0.0.0/8' },
    controllers: [],
    ...rest,
    hosts: drawn(hosts, 300),
    links: links.map((link) => {
      const [ends, opts] = typeof link === 'string' ? [link, {}] : link;
      const [src, dest] = ends.split(' ');
      return { dest, opts, src };
    }),
    switches: drawn(switches, 100),
    version: '2',
  };
  return JSON.stringify(file, undefined, 4);
}
