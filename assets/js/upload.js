// The dialog that uploads a network or a table of counts, and shows how it was read.
import { element, onCommand } from "./dom.js";
import { on } from "./events.js";
import { chooseFile, readerOptions, sendFile } from "./files.js";
import { numberText } from "./language.js";
import { messages } from "./messages.js";
import { showNotice } from "./notice.js";
import { edit, page, readUrl } from "./page-state.js";
import { addressIn } from "./urls.js";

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
// In a table of counts, several columns may have these.
const SHARED_ROLES = ["other", "time", "site", "value"];
const DATA_PAGE = "/data";
const MOST_EDITED_CHARACTERS = 100_000;
// By key, the uploads that the page's link named, and that the server did not have.
const missing = { network: null, data: null };

function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

/** A table's values by site and time. Gaps stay empty. */
function shading({ shades }) {
  const viewBox = `0 0 ${shades[0].length} ${shades.length}`;
  const svg = shape("svg", { viewBox, preserveAspectRatio: "none", role: "img", class: "shades" });
  svg.ariaLabel = messages.tableDrawing;
  shades.forEach((row, y) => {
    const cell = (shade, x) =>
      shade === null
        ? []
        : shape("rect", { x, y, width: 1, height: 1, opacity: 0.2 + 0.8 * shade });
    svg.append(...row.flatMap(cell));
  });
  return svg;
}

function drawing({ places, links }) {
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
function tableOf({ caption, rows, columns, roles, labelled }, setRole, where, setWhere) {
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
    const filter = ({ key, choices, where: ariaLabel }, index) => {
      if (!choices) return element("td", {});
      const options = choices.map((text, at) => new Option(text, at, false, text === where[key]));
      const select = element("select", { id: `upload-where-${index}`, ariaLabel });
      select.append(new Option(messages.allRows, ""), ...options);
      select.onchange = () => setWhere(key, choices[select.value]);
      return element("td", {}, select);
    };
    if (columns.some(({ choices }) => choices)) head.insertRow().append(...columns.map(filter));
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

function summaryOf(reading) {
  const notes = reading.notes.map((textContent) => element("li", { textContent }));
  const words = [element("h3", { textContent: reading.headline }), element("ul", {}, ...notes)];
  const picture = reading.shades ? shading(reading) : drawing(reading);
  return element("div", { className: "preview" }, element("div", {}, ...words), picture);
}

function examples(isTable) {
  const ofTables = {
    [messages.longTable]: "year,site,count\n2001,A,12\n2001,B,30\n2002,A,17",
    [messages.timesInRows]: "year,Hare,Lynx\n1900,30,4\n1901,47,6\n1902,70,10",
    [messages.sitesInRows]: "patch,x,y,2005,2006\nA,0,0,1,0\nB,2,1,1,NA\nC,1,3,0,1",
  };
  const ofNetworks = {
    [messages.matrix]: ",A,B,C\nA,0,2,1\nB,1,0,0\nC,3,1,0",
    [messages.edgeList]: "from,to,weight\nA,B,2\nA,C,1\nB,A,1",
    [messages.coordinates]: "site,lat,lon\nA,-16.5,145.7\nB,-16.9,146.0\nC,-17.1,146.2",
  };
  const figures = Object.entries(isTable ? ofTables : ofNetworks).map(([name, text]) =>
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

/** A link's missing upload comes back with all that the link set. Any other starts afresh. */
function useUpload(kind, name) {
  if (name !== missing[kind]) {
    if (kind === "network") return edit({ "do.upload": name });
    if (page.path !== DATA_PAGE) edit({ "do.page": DATA_PAGE });
    return edit({ "do.data": name });
  }
  const url = new URL(location);
  // Keys such as `balance` were idle while the network was missing.
  const idle = new URLSearchParams(url.searchParams.get("view.idle") ?? "");
  for (const [key, value] of idle) if (!url.searchParams.has(key)) url.searchParams.set(key, value);
  url.searchParams.delete("view.idle");
  url.searchParams.set(kind, name);
  history.pushState(null, "", url);
  readUrl();
}

function noteMissing({ query, linkProblems }) {
  for (const kind of Object.keys(missing)) {
    const [asked, shown] = [addressIn(location).query, query].map((text) =>
      new URLSearchParams(text).get(kind)?.trim(),
    );
    if (linkProblems.length && asked && asked !== shown) missing[kind] = asked;
    else if (shown) missing[kind] = null;
  }
}

/** What was pasted or dropped: a file, or cells as text. */
function contentOf(transfer) {
  // A spreadsheet also offers a picture of its cells, as a file.
  const text = transfer.getData("text/plain");
  return /[\n\t]/.test(text.trim()) ? text : transfer.files[0];
}

/** `kind` is the key that the upload is for, "network" or "data". */
function uploadDialog(kind, known, first) {
  const isTable = kind === "data";
  const options = isTable ? known.tableOptions : known.options;
  const title = isTable ? messages.tableTitle : messages.uploadTitle;
  let file = null;
  let latest = 0; // counts the requests, so that an overtaken reply is dropped
  let timer = null;
  const button = (textContent, onclick, className = "") =>
    element("button", { textContent, onclick, className, type: "button" });
  // An edge list's column of values is picked by its role.
  const shown = options.filter(({ key }) => key !== "column");
  const fields = new Map(shown.map((option) => [option.key, fieldOf(option)]));
  const control = (key) => fields.get(key).lastChild;
  let chosen = { roles: {}, where: {} }; // the rest is left to the reader, which asks if unsure
  const values = () => {
    const [roles, where] = [chosen.roles, chosen.where].map((each) => JSON.stringify(each));
    return { ...chosen, kind, roles, where };
  };
  const pick = button(
    messages.chooseFile,
    () => chooseFile(".csv,.tsv,.txt,.dat,.xlsx", take),
    "primary",
  );
  const named = element("span", { textContent: messages.dropFile });
  const pasted = element("textarea", { rows: 2, spellcheck: false, hidden: !isTable });
  pasted.placeholder = pasted.ariaLabel = messages.pasteCells;
  const switches = element("div", { className: "switches", hidden: true }, ...fields.values());
  const problem = element("div", { role: "alert" });
  const cells = element("div", { className: "first-rows" });
  const result = element("div", { className: "result", ariaLive: "polite" }, examples(isTable));
  const use = button(isTable ? messages.useTable : messages.useNetwork, store, "primary");
  use.disabled = true;
  const dialog = element(
    "dialog",
    { className: "sheet upload", ariaLabel: title },
    element("header", {}, element("h2", {}, title)),
    element("p", { className: "privacy", hidden: !isTable }, known.privacy),
    element("p", { className: "chosen" }, pick, named, pasted),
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
    const isText = typeof picked === "string";
    file = isText ? new Blob([picked]) : picked;
    named.textContent = isText ? messages.pastedCells : file.name;
    pasted.value = isText && picked.length <= MOST_EDITED_CHARACTERS ? picked : "";
    pasted.hidden = !pasted.value;
    pasted.rows = 4;
    pick.className = "";
    // What was right for another file is no longer known to be.
    chosen = { roles: {}, where: {} };
    cells.replaceChildren();
    read();
  }

  /** A role leaves the column that had it, and so do those that cannot stand beside it. */
  function setRole(key, role) {
    const rivals = RIVALS[role] ?? [];
    const kept = Object.entries(chosen.roles).filter(
      ([, other]) => SHARED_ROLES.includes(other) || ![role, ...rivals].includes(other),
    );
    chosen.roles = { ...Object.fromEntries(kept), [key]: role };
  }

  function answer({ roles = {}, where = {}, ...rest }) {
    Object.assign(chosen, rest);
    Object.assign(chosen.where, where);
    for (const [key, role] of Object.entries(roles)) setRole(key, role);
    read();
  }

  function asTable() {
    dialog.close();
    dialog.remove();
    upload("data", file);
  }

  function showProblem({ failure, question, answers, key }) {
    problem.replaceChildren();
    if (key === "data" && !isTable) {
      const open = button(messages.openAsTable, asTable);
      return problem.append(
        element("div", { className: "question" }, element("p", {}, failure), open),
      );
    }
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
    switches.hidden = false;
    if (isTable) return;
    if (scale && !chosen.scale) control("scale").placeholder = numberText(scale);
    const rows = form === "edges" ? messages.fromSitesAre : messages.rowsAre;
    fields.get("rows").firstChild.textContent = rows;
  }

  function showCells(reading) {
    const scrolled = cells.querySelector(".scroller")?.scrollLeft;
    const picked = (key, role) => answer({ roles: { [key]: role } });
    const narrowed = (key, text) => answer({ where: { [key]: text } });
    cells.replaceChildren(
      ...(reading.rows ? [tableOf(reading, picked, chosen.where, narrowed)] : []),
    );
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
    result.replaceChildren(
      reading.headline ? summaryOf(reading) : reading.rows ? "" : examples(isTable),
    );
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
      return useUpload(kind, name);
    }
    showProblem({ failure });
    use.disabled = false;
    dialog.ariaBusy = "false";
    use.focus();
  }

  switches.oninput = ({ target }) => {
    const key = target.id.replace("upload-", "");
    if (key === "form" || key === "columns") chosen.roles = {};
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
    if (contentOf(event.dataTransfer)) take(contentOf(event.dataTransfer));
  };
  dialog.onpaste = (event) => {
    const isEditing = event.target.matches("input") || (event.target === pasted && pasted.value);
    if (isEditing || !contentOf(event.clipboardData)) return;
    event.preventDefault();
    take(contentOf(event.clipboardData));
  };
  pasted.oninput = () => {
    file = new Blob([pasted.value]);
    wait();
    timer = setTimeout(read, TYPING_PAUSE_MS);
  };
  dialog.onclose = () => dialog.remove();
  if (first) take(first);
  return dialog;
}

async function upload(kind, first) {
  const known = await readerOptions().catch(() => showNotice(messages.noAnswer));
  if (!known?.options || document.querySelector("dialog.upload")) return;
  document.body.appendChild(uploadDialog(kind, known, first)).showModal();
}

/** The Data page takes a table that is dropped or pasted anywhere but in a field or a dialog. */
function receive(event) {
  if (page.path !== DATA_PAGE || event.target.closest?.("dialog, input, textarea")) return;
  const transfer = event.dataTransfer ?? event.clipboardData;
  if (event.type === "dragover") return transfer.types.includes("Files") && event.preventDefault();
  if (!contentOf(transfer)) return;
  event.preventDefault();
  upload("data", contentOf(transfer));
}

export function startUpload() {
  onCommand("upload", () => upload("network"));
  on("upload", () => upload("network"));
  onCommand("data", () => upload("data"));
  on("page", noteMissing);
  for (const type of ["dragover", "drop", "paste"]) document.addEventListener(type, receive);
}
