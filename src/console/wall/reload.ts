/** Nobody stands by a wall to reload it. It does so only when the page can be had: a browser's error page is final. */

const scriptOf = (page: Document): string | null | undefined =>
  page.querySelector('script[type="module"][src]')?.getAttribute('src');

/** Its name holds a hash of the build. */
async function servedScript(): Promise<string | null | undefined> {
  try {
    const response = await fetch(location.pathname, { cache: 'no-store' });
    return response.ok ? scriptOf(new DOMParser().parseFromString(await response.text(), 'text/html')) : undefined;
  } catch {
    return undefined;
  }
}

export async function reloadIfUpgraded(): Promise<void> {
  const served = await servedScript();
  if (served && served !== scriptOf(document)) location.reload();
}

export async function reloadIfServed(): Promise<void> {
  if (await servedScript()) location.reload();
}
