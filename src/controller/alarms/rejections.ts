/** The posts that a webhook's receiver did not take, and what it said. */
import type { Memory } from '../../fabric/network.ts';
import { HIDDEN } from '../../ovsdb/secrets.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Failure } from '../../runtime/outbox.ts';
import type { Destination } from './webhook-secrets.ts';

const KEPT = 10;
const LOSING_MS = 86_400_000;
const SHOWN_CHARACTERS = 500;

/** A part of a secret is hidden where it is a word of the answer; a long one also within a word. */
const PART = { shortest: 4, long: 8 } as const;
const WORD = /[a-z\d]+/gi;
/** They stand in every URL or header of a service, and in the answers that tell what is wrong. */
const PLAIN_WORD = /^(?:(?:web)?hooks?|services|spaces|messages|alerts|bearer|basic|token)$/;

function basicPair(value: string): string[] {
  const encoded = /^Basic ((?:[A-Z\d+/]{4})*(?:[A-Z\d+/]{2,3})?)=*$/i.exec(value)?.[1];
  return encoded ? [atob(encoded)] : [];
}

/** What a post was about. */
export interface Topic {
  readonly alarm: string;
  readonly text: string;
  readonly number?: number;
}

export interface Rejection extends Topic {
  readonly at: number;
  readonly status: number;
  readonly answer: string;
  readonly lost: boolean;
}

export interface Losses {
  /** Newest first. */
  readonly lost: readonly Rejection[];
  /** Of the last loss with the present settings. */
  readonly at?: number;
}

declare module '../../fabric/network.ts' {
  interface FactKinds {
    'webhook losses': Losses;
  }
}

/**
 * The start of an answer, as anyone may see it. Receivers often repeat the path or a header, and may escape it as they
 * like, so its parts are hidden one by one too.
 */
export function shownAnswer(answer: string, { url, headers }: Destination): string {
  const { pathname, search } = new URL(url);
  const given = Object.values(headers).flatMap((value) => [value, encodeURIComponent(value), ...basicPair(value)]);
  const values = [pathname + search, ...given].filter((value) => value.length >= PART.shortest);
  const parts = [pathname + search.replace(/[?&][\w-]+=/g, ' '), ...given]
    .flatMap((value) => [value, value.replace(/%[\da-f]{2}/gi, ' ')])
    .flatMap((value) => value.toLowerCase().match(WORD) ?? [])
    .filter((part) => part.length >= PART.shortest && !PLAIN_WORD.test(part));
  const isSecret = (word: string): boolean =>
    parts.some((part) => (part.length >= PART.long ? word.includes(part) : word === part));
  // A mask of the same length keeps the end of what was read, where a secret may be cut in two, out of sight.
  const mask = (text: string): string => '\0'.repeat(text.length);
  const line = answer.replace(/[\p{Cc}\p{Cf}]/gu, ' ');
  const masked = values
    .reduce((text, value) => text.replaceAll(value, mask), line)
    .replace(WORD, (word) => (isSecret(word.toLowerCase()) ? mask(word) : word));
  const shown = masked
    .slice(0, SHOWN_CHARACTERS)
    .replace(/\p{Cc}+/gu, HIDDEN)
    .replace(/[\s\p{Cs}]+/gu, ' ');
  return shown.trim() + (masked.length > SHOWN_CHARACTERS ? '…' : '');
}

export class Rejections {
  /** The post that is being tried again. */
  private held?: Rejection;

  constructor(
    private readonly origin: string,
    private readonly parts: { readonly facts: Memory; readonly clock: Clock },
    private losses: Losses = { lost: [] },
  ) {}

  all(): Rejection[] {
    return [...(this.held ? [this.held] : []), ...this.losses.lost];
  }

  isLosing(): boolean {
    return this.losses.at !== undefined && this.parts.clock.now() - this.losses.at < LOSING_MS;
  }

  /** Takes the result of each try. A repeat takes the place of the one before, so that it pushes out no event. */
  note(topic: Topic, failure: Failure | undefined): void {
    this.held = undefined;
    if (failure?.status === undefined) return;
    const { status, answer = '', final: lost = false } = failure;
    const rejection = { at: this.parts.clock.now(), status, answer, ...topic, lost };
    const others = this.losses.lost.filter(({ number }) => number !== topic.number);
    if (lost) this.keep({ lost: [rejection, ...others].slice(0, KEPT), at: rejection.at });
    else this.held = rejection;
  }

  /** Its queue is gone. What was lost stays on record, but says nothing about settings that have changed since. */
  reset(hasNewSettings: boolean): void {
    this.held = undefined;
    if (hasNewSettings && this.losses.at !== undefined) this.keep({ lost: this.losses.lost });
  }

  forget(): void {
    this.parts.facts.remember('webhook losses', this.origin, undefined);
  }

  private keep(losses: Losses): void {
    this.losses = losses;
    this.parts.facts.remember('webhook losses', this.origin, losses);
  }
}
