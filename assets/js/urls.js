// Where the app is served. Its modules are at assets/<version>/js/ below that.
// Python knows a page by its address, such as /site?r=3, which is its URL without that root.
const ROOT = new URL("../../../", import.meta.url);

// On a static site each page is a folder, and some hosts drop the query when they redirect to one.
const PAGES_ARE_FOLDERS = "static" in document.documentElement.dataset;
const LONGEST_SENT = 2000;

/** What stands before a page's address in a link to it. */
export const linkPrefix = ROOT.href.slice(0, -1);

export const urlOf = (path) => new URL(path, ROOT).href;

/** A page's address in the browser. As in `query.address`, a long query goes in the fragment. */
export function linkTo(address) {
  const [, path, query] = /^\/([^?]*)(.*)$/s.exec(address);
  const slash = PAGES_ARE_FOLDERS && path && !path.endsWith("/") ? "/" : "";
  return ROOT.pathname + path + slash + (query.length > LONGEST_SENT + 1 ? "#" : "") + query;
}

/** The page's `path` and `query` in a location or a link. */
export function addressIn({ pathname, search, hash }) {
  const below = pathname.slice(ROOT.pathname.length);
  const name = PAGES_ARE_FOLDERS ? below.replace(/\/?(index\.html)?$/, "") : below;
  const parts = [search.slice(1), hash.startsWith("#?") ? hash.slice(2) : ""];
  return { path: `/${name}`, query: parts.filter(Boolean).join("&") };
}
