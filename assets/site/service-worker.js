// Keeps one build of the site. The builder puts SITE, its `build` and `files`, ahead of this text.
const ROOT = self.registration.scope;
const PREFIX = `metapop ${ROOT} `; // one host may have several sites
const CACHE = PREFIX + SITE.build;
const NAMED_BY_DIGEST = /^assets\/[0-9a-f]{12}\//;
const PATIENCE_MS = 2000;
const LANGUAGE = new URLSearchParams(location.search).get("language");

/** Stored replies in other languages are not: without them, a page only waits for Python. */
const isWanted = (name) => !name.includes("/replies/") || name.includes(`/replies/${LANGUAGE}/`);

/**
 * A page with all of its body. The copy is no redirect, which a browser would refuse to show, though
 * some hosts answer a folder with one to the same address without its slash.
 */
async function wholePage(folder, signal) {
  const response = await fetch(folder, { cache: "no-cache", signal });
  const bare = (url) => url.replace(/\/?(index(\.html)?)?$/, "");
  if (!response.ok || bare(response.url) !== bare(folder)) throw new Error(`No page at ${folder}`);
  return new Response(await response.blob(), { headers: { "Content-Type": "text/html" } });
}

/** All of the build or nothing, so that an earlier one stays whole until this one is. */
async function install() {
  const cache = await caches.open(CACHE);
  const keep = async (name) => {
    const [isFixed, isPage] = [NAMED_BY_DIGEST.test(name), name.endsWith("index.html")];
    const url = ROOT + name.replace(/index\.html$/, "");
    const response = isPage
      ? await wholePage(url)
      : (isFixed && (await caches.match(url))) ||
        (await fetch(url, { cache: isFixed ? "force-cache" : "no-cache" }));
    const isOurs = !isPage || (await response.clone().text()).includes(SITE.build);
    if (!response.ok || !isOurs) throw new Error(`The host does not have this build's ${name}.`);
    await cache.put(url, response);
  };
  await Promise.all(SITE.files.filter(isWanted).map(keep));
  await self.skipWaiting();
}

/** Delete the earlier builds that no open tab is running. */
async function tidy() {
  const inUse = (await navigator.locks.query()).held.map((lock) => lock.name);
  const names = (await caches.keys()).filter((name) => name.startsWith(PREFIX));
  // Caches are listed oldest first, and a later one is being filled by a newer build.
  for (const name of names.slice(0, Math.max(0, names.indexOf(CACHE)))) {
    if (!inUse.includes(name)) await caches.delete(name);
  }
}

const kept = async (url) => (await caches.match(url, { cacheName: CACHE })) ?? caches.match(url);

/** The host is asked first, so that a new build shows at once. A slow one is not waited for. */
async function page(folder, request) {
  const fresh = await wholePage(folder, AbortSignal.timeout(PATIENCE_MS)).catch(() => null);
  return fresh ?? (await kept(folder)) ?? fetch(request);
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim().then(tidy)));

self.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET" || !request.url.startsWith(ROOT)) return;
  const { origin, pathname, search } = new URL(request.url);
  const name = (origin + pathname).slice(ROOT.length).replace(/index\.html$/, "");
  if (name.startsWith("assets/")) {
    event.respondWith(kept(ROOT + name).then((response) => response ?? fetch(request)));
  } else if (SITE.files.includes(`${name}/index.html`)) {
    event.respondWith(Response.redirect(`${ROOT}${name}/${search}`));
  } else if (SITE.files.includes(`${name}index.html`)) {
    event.respondWith(page(ROOT + name, request));
    event.waitUntil(tidy());
  }
});
