// The dialog that uploads a network, and shows how it was read.
import { element, onCommand } from "./dom.js";
import { on } from "./events.js";
import { chooseFile, readerOptions, sendFile } from "./files.js";
import { numberText } from "./language.js";
import { messages } from "./messages.js";
import { showNotice } from "./notice.js";
import { edit, readUrl } from "./page-state.js";

const TYPING_PAUSE_MS = 350;
const VALUE_ROLES = ["weight", "distance", "resistance"];
const [PLANE, GLOBE] = [
  ["x", "y"],
  ["longitude", "latitude"],
];
// The roles that cannot stand beside each role.
const RIVALS = {
  ...{ x: GLOBE, y: GLOBE, longitude: PLANE, latitude: PLANE },
  ...{ weight: VALUE_ROLES, distance: VALUE_ROLES, resistance: VALUE_ROLES },
};
// The network that the page's link named, and that the server did not have.
let missingNetwork = null;

function drawing({ places, links }) {
  const shape = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  };
  const label = messages.networkDrawing;
  const svg = shape("svg", { viewBox: "-1.1 -1.1 2.2 2.2", role: "img", "aria-label": label });
  const largest = Math.max(...links.map(([, , share]) => share));
  for (const [from, to, share] of links) {
    const [[x1, y1], [x2, y2]] = [places[from], places[to]];
    svg.append(
      shape("line", { x1, y1: -y1, x2, y2: -y2, opacity: 0.08 + (0.7 * share) / largest }),
    );
  }
  const r = Math.min(0.06, Math.max(0.008, 0.25 / Math.sqrt(places.length)));
  svg.append(...places.map(([cx, y]) => shape("circle", { cx, cy: -y, r })));
  return svg;
}

/** The file's first rows. Where it has columns with roles, a picker stands over each. */
function tableOf({ caption, rows, columns, roles, labelled }, setRole) {
  const table = element("table", { className: columns ? "roles" : "cells" });
  const cell = (tag, text) => element(tag, { textContent: text, title: text });
  if (columns) {
    const picker = ({ key, label, role }, index) => {
      const choices = roles.map(({ value, text }) => new Option(text, value));
      const select = element("select", { id: `upload-role-${index}` }, ...choices);
      select.value = role;
      select.ariaLabel = label;
      select.onchange = () => setRole(key, select.value);
      return element("td", {}, select);
    };
    const head = table.createTHead();
    head.insertRow().append(...columns.map(picker));
    head.insertRow().append(...columns.map(({ heading }) => cell("th", heading)));
  }
  const body = table.createTBody();
  rows.forEach((cells, row) => {
    const tag = (column) => (labelled && !(row && column) ? "th" : "td");
    body.insertRow().append(...cells.map((text, column) => cell(tag(column), text)));
  });
  for (const row of columns ? table.rows : []) {
    for (const each of row.cells)
      each.classList.toggle("used", columns[each.cellIndex].role !== "other");
  }
  const scroller = element("div", { className: "scroller", tabIndex: 0, role: "group" }, table);
  scroller.ariaLabel = caption;
  return element("figure", {}, element("figcaption", {}, caption), scroller);
}

function networkOf(reading) {
  const notes = reading.notes.map((textContent) => element("li", { textContent }));
  const words = [element("h3", { textContent: reading.headline }), element("ul", {}, ...notes)];
  return element("div", { className: "preview" }, element("div", {}, ...words), drawing(reading));
}

function examples() {
  const forms = {
    [messages.matrix]: ",A,B,C\nA,0,2,1\nB,1,0,0\nC,3,1,0",
    [messages.edgeList]: "from,to,weight\nA,B,2\nA,C,1\nB,A,1",
    [messages.coordinates]: "site,lat,lon\nA,-16.5,145.7\nB,-16.9,146.0\nC,-17.1,146.2",
  };
  const figures = Object.entries(forms).map(([name, text]) =>
    element("figure", {}, element("figcaption", {}, name), element("pre", {}, text)),
  );
  return element("div", { className: "forms" }, ...figures);
}

/** Controls have no name, or they would be taken for the scenario's. */
function fieldOf({ key, label, help, options }) {
  const choices = Object.entries(options ?? {}).map(([value, text]) => new Option(text, value));
  const control = options
    ? element("select", {}, ...choices)
    : element("input", { type: "text", inputMode: "decimal", autocomplete: "off" });
  control.id = `upload-${key}`;
  const caption = element("label", { textContent: label, htmlFor: control.id });
  return element("div", { title: help }, caption, control);
}

/** A link's missing network comes back with all that the link set. Any other starts afresh. */
function useNetwork(name) {
  if (name !== missingNetwork) return edit({ "do.upload": name });
  const url = new URL(location);
  // Keys such as `balance` were idle while the network was missing.
  const idle = new URLSearchParams(url.searchParams.get("view.idle") ?? "");
  for (const [key, value] of idle) if (!url.searchParams.has(key)) url.searchParams.set(key, value);
  url.searchParams.delete("view.idle");
  url.searchParams.set("network", name);
  history.pushState(null, "", url);
  readUrl();
}

function noteMissingNetwork({ query, linkProblems }) {
  const [asked, shown] = [location.search, query].map((text) =>
    new URLSearchParams(text).get("network")?.trim(),
  );
  if (linkProblems.length && asked && asked !== shown) missingNetwork = asked;
  else if (shown) missingNetwork = null;
}

function uploadDialog({ options }) {
  let file = null;
  let latest = 0; // counts the requests, so that an overtaken reply is dropped
  let timer = null;
  const button = (textContent, onclick, className = "") =>
    element("button", { textContent, onclick, className, type: "button" });
  // An edge list's column of values is picked by its role.
  const shown = options.filter(({ key }) => key !== "column");
  const fields = new Map(shown.map((option) => [option.key, fieldOf(option)]));
  const control = (key) => fields.get(key).lastChild;
  let chosen = { roles: {} }; // the rest is left to the reader, which asks if it is unsure
  const values = () => ({ ...chosen, roles: JSON.stringify(chosen.roles) });
  const pick = button(
    messages.chooseFile,
    () => chooseFile(".csv,.tsv,.txt,.dat,.xlsx", take),
    "primary",
  );
  const named = element("span", { textContent: messages.dropFile });
  const switches = element("div", { className: "switches", hidden: true }, ...fields.values());
  const problem = element("div", { role: "alert" });
  const cells = element("div", { className: "first-rows" });
  const result = element("div", { className: "result", ariaLive: "polite" }, examples());
  const use = Object.assign(button(messages.useNetwork, store, "primary"), { disabled: true });
  const dialog = element(
    "dialog",
    { className: "sheet upload", ariaLabel: messages.uploadTitle },
    element("header", {}, element("h2", {}, messages.uploadTitle)),
    element("p", { className: "chosen" }, pick, named),
    problem,
    cells,
    switches,
    result,
    element(
      "footer",
      {},
      button(messages.cancel, () => dialog.close()),
      use,
    ),
  );

  function take(picked) {
    file = picked;
    named.textContent = file.name;
    pick.className = "";
    // What was right for another file is no longer known to be.
    chosen = { roles: {} };
    cells.replaceChildren();
    read();
  }

  /** A role leaves the column that had it, and so do those that cannot stand beside it. */
  function setRole(key, role) {
    const rivals = RIVALS[role] ?? [];
    const kept = Object.entries(chosen.roles).filter(
      ([, other]) => other === "other" || ![role, ...rivals].includes(other),
    );
    chosen.roles = { ...Object.fromEntries(kept), [key]: role };
  }

  function answer({ roles = {}, ...rest }) {
    Object.assign(chosen, rest);
    for (const [key, role] of Object.entries(roles)) setRole(key, role);
    read();
  }

  function showProblem({ failure, question, answers }) {
    problem.replaceChildren();
    if (failure) problem.append(element("p", { className: "problem" }, failure));
    if (!question) return;
    const choices = answers.map(([label, given]) => button(label, () => answer(given)));
    problem.append(
      element("div", { className: "question" }, element("p", {}, question), ...choices),
    );
  }

  function wait() {
    clearTimeout(timer);
    use.disabled = true;
    dialog.ariaBusy = "true";
    return ++latest;
  }

  /** Those that matter for the file, those that were set, and the one that a refusal names. */
  function showFields({ offered = [], key, failure, form, scale }) {
    for (const [name, field] of fields) {
      field.hidden = !(offered.includes(name) || name in chosen || (failure && name === key));
      const usual = name === "form" && form ? form : (control(name).options?.[0].value ?? "");
      if (name !== "scale" || !(name in chosen)) control(name).value = chosen[name] ?? usual;
    }
    if (scale && !chosen.scale) control("scale").placeholder = numberText(scale);
    const rows = form === "edges" ? messages.fromSitesAre : messages.rowsAre;
    fields.get("rows").firstChild.textContent = rows;
    switches.hidden = false;
  }

  function showCells(reading) {
    const scrolled = cells.querySelector(".scroller")?.scrollLeft;
    const picked = (key, role) => answer({ roles: { [key]: role } });
    cells.replaceChildren(...(reading.rows ? [tableOf(reading, picked)] : []));
    cells.querySelector(".scroller")?.scrollTo(scrolled ?? 0, 0);
  }

  async function read() {
    const own = wait();
    const reading = await sendFile("preview", file, values());
    if (own !== latest) return;
    const focused = document.activeElement;
    for (const key of reading.idle ?? []) delete chosen[key];
    chosen.roles ??= {};
    showFields(reading);
    showProblem(reading);
    // A refused option says nothing new about the file's cells.
    if (reading.offered) showCells(reading);
    result.replaceChildren(reading.headline ? networkOf(reading) : reading.rows ? "" : examples());
    use.disabled = !reading.headline;
    dialog.ariaBusy = "false";
    if (focused.isConnected) return;
    (document.getElementById(focused.id) ?? problem.querySelector("button") ?? use).focus();
  }

  async function store() {
    const own = wait();
    const { name, failure } = await sendFile("upload", file, values());
    if (own !== latest || !dialog.open) return;
    if (name) {
      dialog.close();
      return useNetwork(name);
    }
    showProblem({ failure });
    use.disabled = false;
    dialog.ariaBusy = "false";
    use.focus();
  }

  switches.oninput = ({ target }) => {
    const key = target.id.replace("upload-", "");
    if (key === "form") chosen.roles = {};
    chosen[key] = target.value;
    wait();
    timer = setTimeout(read, target.tagName === "SELECT" ? 0 : TYPING_PAUSE_MS);
  };
  dialog.ondragover = (event) => {
    event.preventDefault();
    dialog.classList.add("receiving");
  };
  dialog.ondragleave = () => dialog.classList.remove("receiving");
  dialog.ondrop = (event) => {
    event.preventDefault();
    dialog.classList.remove("receiving");
    if (event.dataTransfer.files[0]) take(event.dataTransfer.files[0]);
  };
  dialog.onclose = () => dialog.remove();
  return dialog;
}

async function upload() {
  const known = await readerOptions().catch(() => showNotice(messages.noAnswer));
  if (!known?.options || document.querySelector("dialog.upload")) return;
  document.body.appendChild(uploadDialog(known)).showModal();
}

export function startUpload() {
  onCommand("upload", upload);
  on("upload", upload);
  on("page", noteMissingNetwork);
}
