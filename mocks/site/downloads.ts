/** A browser fetches a download past both the page and its service worker, so the page fetches it first. */
import { notifications } from '@mantine/notifications';
import { messageOf } from '../../src/runtime/log.ts';

const KEEP_MS = 60_000;

async function save({ href, download }: HTMLAnchorElement): Promise<void> {
  const response = await fetch(href);
  if (!response.ok) throw new Error((await response.json()).error);
  const offered = /filename="?([^";]+)/.exec(response.headers.get('content-disposition') ?? '')?.[1];
  const url = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement('a'), { href: url, download: offered ?? download }).click();
  setTimeout(() => URL.revokeObjectURL(url), KEEP_MS);
}

/** Takes over the links to URLs that start with `api`. */
export function catchDownloads(api: string): void {
  const take = (link: HTMLAnchorElement | null): boolean => {
    if (!link?.href.startsWith(api)) return false;
    save(link).catch((error: unknown) =>
      notifications.show({ color: 'red', title: 'The download failed', message: messageOf(error) }),
    );
    return true;
  };
  document.addEventListener('click', (event) => {
    if (event.target instanceof Element && take(event.target.closest('a'))) event.preventDefault();
  });
  // The click of a link that is in no document reaches no listener.
  HTMLAnchorElement.prototype.click = function click(this: HTMLAnchorElement): void {
    if (!take(this)) HTMLElement.prototype.click.call(this);
  };
}
