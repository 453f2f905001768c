/** Nobody stands by a wall to reload it. It does so only when the page can be had: a browser's error page is final. */

const scriptsOf = (page: Document): string =>
  Array.from(page.querySelectorAll('script[type="module"][src]'), (script) => script.getAttribute('src')).join();

/** Their names hold a hash of the build. */
async function servedScripts(): Promise<string | undefined> {
  try {
    const response = await fetch(location.pathname, { cache: 'no-store' });
    return response.ok ? scriptsOf(new DOMParser().parseFromString(await response.text(), 'text/html')) : undefined;
  } catch {
    return undefined;
  }
}

export async function reloadIfUpgraded(): Promise<void> {
  const served = await servedScripts();
  if (served && served !== scriptsOf(document)) location.reload();
}

export async function reloadIfServed(): Promise<void> {
  if (await servedScripts()) location.reload();
}
