/** Past rates, and the network as it was. */

import { outcomeOf } from '../../../config/job-state.ts';
import { switchName } from '../../../controller/network/names.ts';
import type { Curve } from '../../../controller/rates/rate-history.ts';
import { resolutionFor } from '../../../controller/rates/series.ts';
import type { Endpoint } from '../../../fabric/network.ts';
import type { State } from '../../state.ts';
import type { Mark, Moment, Rates, Timeline } from '../contract/alarms.ts';
import { endpointView } from './physical.ts';

const MOST_JOBS = 500;

export function ratesView(curves: Record<string, Curve>, spanMs: number, now: number): Rates {
  const resolution = resolutionFor(spanMs);
  const step = resolution.stepMs;
  const from = Math.floor(now / step) * step - spanMs;
  const times = Array.from({ length: spanMs / step + 1 }, (_, index) => from + index * step);
  const series = Object.entries(curves).map(([name, curve]) => [name, times.map((at) => curve(resolution, at))]);
  return { from, step, series: Object.fromEntries(series) };
}

export async function timelineView({ timeline, alarms, store, clock }: State): Promise<Timeline> {
  const jobs = await store.jobs({ limit: MOST_JOBS });
  const { runs } = timeline;
  const from = runs[0]?.from ?? 0;
  const alarmMarks = alarms.log.events
    .filter(({ foldedInto }) => !foldedInto)
    .map(({ at, type, closedBecause, alarm: { severity, message, subject } }): Mark => {
      return { at, kind: type === 'occurred' ? severity : type, text: message, subject, closedBecause };
    });
  const jobMarks = jobs.flatMap((job): Mark[] => {
    const [{ id, finishedAt, crq, summary }, outcome] = [job, outcomeOf(job)];
    const note = outcome === 'ERROR' ? ' failed' : outcome === 'FINISHED' ? '' : ` (${outcome})`;
    const text = `Job ${id}${note}: ${(crq || summary).slice(0, 200)}`;
    return finishedAt ? [{ at: finishedAt, kind: 'job', text, subject: { type: 'job', id } }] : [];
  });
  return {
    from,
    now: clock.now(),
    gaps: runs.slice(1).map((run, index) => ({ from: runs[index]?.to ?? from, to: run.from })),
    marks: [...alarmMarks, ...jobMarks].filter(({ at }) => at >= from).sort((a, b) => a.at - b.at),
  };
}

export function momentView({ config, network, timeline, rates, clock }: State, at: number, observed = false): Moment {
  const resolution = resolutionFor(clock.now() - at);
  // The newest step is empty until the switch's next poll.
  const read = (curve: Curve): number | null =>
    curve(resolution, at) ?? (clock.now() - at < resolution.stepMs ? curve(resolution, at - resolution.stepMs) : null);
  const watched = timeline.runs.some(({ from, to }) => from <= at && at <= to);
  const moment: Moment = { at, watched, step: resolution.stepMs, switches: [], links: [] };
  for (const [id, presence] of timeline.at(at)) {
    const { up, since } = presence;
    if ('dpid' in presence) {
      const name = network.switches.has(id) ? switchName(config, network, id) : presence.name;
      moment.switches.push({
        dpid: id,
        name,
        state: up ? 'up' : 'away',
        since,
        bitRate: up ? read(rates.ofSwitch(id)) : null,
      });
      continue;
    }
    if (presence.observed && !observed) continue;
    const { a, b } = presence;
    const sentBy = (end: Endpoint): number | null => (up ? read(rates.ofPort(end).sent) : 0);
    moment.links.push({
      id,
      a: endpointView(network, a),
      b: endpointView(network, b),
      state: up ? 'up' : 'down',
      since,
      bitRateAToB: sentBy(a),
      bitRateBToA: sentBy(b),
    });
  }
  return moment;
}
