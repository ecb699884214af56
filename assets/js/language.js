// The page's language: that of its link, or else the browser's. It lasts until the page is loaded
// again, which a change of language brings about.
import { on } from "./events.js";

/** By code, the `decimal` sign and the translated `words`. Python writes them into the page. */
const languages = JSON.parse(document.getElementById("languages").textContent);
const tagOf = (code) => code.replace("_", "-");

function wantedLanguage() {
  const codes = Object.keys(languages);
  const linked = /[?&;]view[._]lang=(\w+)/.exec(location.href)?.[1];
  if (codes.includes(linked)) return linked;
  const tags = navigator.languages.flatMap((tag) => [tag, tag.split("-")[0]]);
  const codeOf = (tag) => codes.find((code) => tagOf(code).toLowerCase() === tag.toLowerCase());
  return tags.map(codeOf).find(Boolean) ?? "en";
}

export const language = wantedLanguage();
const { decimal, words } = languages[language];
const lookUp = (text) => (Object.hasOwn(words, text) ? words[text] : text);

/** A number as a box shows it, which reads back the same. Other text is left as it is. */
export function numberText(value) {
  const text = String(value);
  if (decimal === "." || Number.isNaN(Number(text))) return text;
  // Python would refuse 1,000, which may be a thousand.
  return text.replace(/\.000$/, "").replace(".", decimal);
}

/** Texts, and functions that fill a text's blanks, in the page's language. */
export function inLanguage(entries) {
  function translated(entry) {
    if (typeof entry === "string") return lookUp(entry);
    const template = lookUp(
      entry(...Array.from({ length: entry.length }, (_, index) => `{${index}}`)),
    );
    const shown = (value) => (typeof value === "number" ? numberText(value) : value);
    return (...values) => template.replace(/\{(\d)\}/g, (_, index) => shown(values[index]));
  }
  return Object.fromEntries(Object.entries(entries).map(([key, each]) => [key, translated(each)]));
}

/** The top bar is drawn before Python is asked anything, and so in English. */
function translateTopBar() {
  const bar = document.querySelector(".top");
  const texts = document.createTreeWalker(bar, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) texts.currentNode.data = lookUp(texts.currentNode.data);
  for (const name of ["title", "aria-label"]) {
    for (const each of bar.querySelectorAll(`[${name}]`)) {
      each.setAttribute(name, lookUp(each.getAttribute(name)));
    }
  }
  bar.querySelector("#language summary span").textContent = language.split("_")[0].toUpperCase();
  for (const button of bar.querySelectorAll("#language button")) {
    button.lang = tagOf(button.value);
    button.textContent = new Intl.DisplayNames(button.lang, { type: "language" }).of(button.lang);
    button.ariaPressed = String(button.value === language);
  }
}

export function startLanguage() {
  document.documentElement.lang = tagOf(language);
  on("ready", translateTopBar);
  on("page", () => wantedLanguage() === language || location.reload());
}
