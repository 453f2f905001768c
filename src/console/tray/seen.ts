/**
 * The revision at which the user saw what they are editing. A form shows an object as it was when the form was asked
 * for, and a button acts on what the page shows now. Forms are told by their place in the document, so that none can forget.
 */
import { useQueryClient } from '@tanstack/react-query';
import { useEffect, useEffectEvent } from 'react';
import { liveQuery } from '../live/cache.ts';
import { useRevision } from '../live/useLive.ts';

const EVENTS = ['focusin', 'input', 'keydown', 'click', 'submit'] as const;

const begunAt = new WeakMap<Element, number>();
const olderData = new Set<() => number | undefined>();
/** Where the stream stood when each reading was asked for. */
const readings = new Map<string, { revision?: number; changes?: number }>();
let streamed: number | undefined;
let atLastCommand: number | undefined;
let formInUse: Element | undefined;

/** Of the oldest data on the page. */
function shownRevision(): number | undefined {
  return streamed && Math.min(streamed, ...Array.from(olderData, (revisionOf) => revisionOf() ?? Infinity));
}

/** A dialog begins with the click or key that opens it; a form on the page, which follows config until then, at the first input. */
function notice({ type, target }: Event): void {
  if (!(target instanceof Element)) return;
  const dialog = target.closest('[role=dialog]');
  const shown = shownRevision();
  formInUse = dialog ?? target.closest('form') ?? undefined;
  if (formInUse && shown !== undefined && !begunAt.has(formInUse) && (dialog || type === 'input'))
    begunAt.set(formInUse, dialog ? (atLastCommand ?? shown) : shown);
  if (type === 'click' || type === 'keydown') atLastCommand = shown;
}

export function useSeenRevision(): void {
  const revision = useRevision();
  useEffect(() => {
    streamed = revision;
  }, [revision]);
  useEffect(() => {
    const listening = new AbortController();
    for (const type of EVENTS) document.addEventListener(type, notice, { capture: true, signal: listening.signal });
    return () => listening.abort();
  }, []);
}

/** For data on the page that may be behind the stream. `revisionOf` gives nothing while it is not. */
function useOlderData(revisionOf: () => number | undefined): void {
  const latest = useEffectEvent(revisionOf);
  useEffect(() => {
    const ask = (): number | undefined => latest();
    olderData.add(ask);
    return () => void olderData.delete(ask);
  }, []);
}

/**
 * Gives how to request data that edits are made from, and that the stream does not carry. It is as old as the stream's
 * revision at the request; but what a switch holds stays current until that switch changes.
 */
export function useReadApart(what: string, dpid = ''): <Data>(request: () => Promise<Data>) => Promise<Data> {
  const client = useQueryClient();
  const name = `${what} ${dpid}`;
  const moment = (): { revision?: number; changes?: number } => {
    const live = client.getQueryData(liveQuery.queryKey);
    return { revision: live?.revision, changes: live?.collections.switches.byKey.get(dpid)?.changes };
  };
  useOlderData(() => {
    const { revision, changes } = readings.get(name) ?? {};
    return changes !== undefined && changes === moment().changes ? undefined : revision;
  });
  return async (request) => {
    const asked = moment();
    const data = await request();
    readings.set(name, asked);
    return data;
  };
}

/** For an edit that is being staged. A form on the page then begins anew. */
export function takeSeenRevision(): number | undefined {
  if (!formInUse?.isConnected) return shownRevision();
  const revision = begunAt.get(formInUse) ?? shownRevision();
  if (formInUse instanceof HTMLFormElement) begunAt.delete(formInUse);
  return revision;
}
