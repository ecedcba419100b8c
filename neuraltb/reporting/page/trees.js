"use strict";
const PAGE = 10;
const [form, list, found, more] = ["filters", "list", "found", "more"].map((id) => document.getElementById(id));
const entries = JSON.parse(document.getElementById("index").textContent);
const blocks = document.querySelectorAll("script.block");
const blockSize = Number(list.dataset.block);
const folded = (text) => text.normalize("NFC").toLowerCase();
entries.forEach((entry, rank) => Object.assign(entry, { rank, folded: folded(entry.text) }));
let matches = [], shown = 0;

async function details(entry) {
  const packed = atob(blocks[Math.floor(entry.rank / blockSize)].textContent);
  const bytes = new Blob([Uint8Array.from(packed, (character) => character.charCodeAt(0))]);
  const block = await new Response(bytes.stream().pipeThrough(new DecompressionStream("gzip"))).json();
  return block[entry.rank % blockSize];
}

function draw(place, svg) {
  place.innerHTML = svg; // Its words and labels were escaped when it was drawn.
  place.dir = place.firstChild.dataset.direction; // So that it scrolls from the sentence's start
}

// The model's choice, and then its alternatives
function doubtItem(choices) {
  const item = document.createElement("li");
  for (const [what, chance] of choices) {
    const [row, share, text] = ["div", "b", "span"].map((tag) => document.createElement(tag));
    [share.textContent, text.textContent] = [`${Math.round(100 * chance)}%`, what];
    row.append(item.firstChild ? "or " : "", share, " ", text);
    item.append(row);
  }
  return item;
}

async function card(entry) {
  const { svg, gold, where, written, doubts, mistakes } = await details(entry);
  const article = document.getElementById("card").content.firstElementChild.cloneNode(true);
  const texts = {
    ".trust": `${list.dataset.trust} ${Math.round(100 * entry.trust)}%`,
    ".name": `Sentence ${entry.number}`,
    ".where": [entry.id, where].filter(Boolean).join(" · "),
    ".text": entry.text,
    code: written,
  };
  for (const [selector, text] of Object.entries(texts)) article.querySelector(selector).textContent = text;
  article.querySelector(".trust").classList.toggle("low", entry.trust < 0.8);
  draw(article.querySelector(".drawing"), svg);
  if (gold) draw(article.querySelector(".gold .drawing"), gold);
  article.querySelector(gold ? ".right" : ".gold")?.remove();
  article.querySelector(".doubts").append(...doubts.map(doubtItem));
  for (const [what, words] of mistakes) {
    const [item, name, quote] = ["li", "b", "bdi"].map((tag) => document.createElement(tag));
    [name.textContent, quote.textContent] = [what, words];
    item.append(name, " ", quote);
    article.querySelector(".errors").append(item);
  }
  return article;
}

async function showMore() {
  const [wanted, first] = [matches, shown];
  shown += PAGE;
  const cards = await Promise.all(wanted.slice(first, shown).map(card));
  if (wanted !== matches) return; // The filters have changed meanwhile.
  if (first) list.append(...cards);
  else list.replaceChildren(...cards);
  found.textContent = `${matches.length.toLocaleString("en")} of ${entries.length.toLocaleString("en")} trees match.`;
  more.hidden = shown >= matches.length;
}

function filter() {
  const { search, label, source, only, longest, order } = Object.fromEntries(new FormData(form));
  const query = folded(search.trim());
  const named = (entry) => folded(entry.id) === query || String(entry.number) === query;
  const marked = (entry) =>
    ({ conflicts: entry.conflicts, doubts: entry.doubts, empties: entry.empties, mistakes: entry.mistakes.length })[
      only
    ] ?? entry.mistakes.includes(only);
  matches = entries.filter(
    (entry) =>
      (entry.folded.includes(query) || entry.folded.replaceAll(" ", "").includes(query) || named(entry)) &&
      (!label || entry.labels.includes(label)) &&
      (!source || entry.sources.includes(source)) &&
      (!only || marked(entry)) &&
      (!longest || entry.length <= Number(longest)),
  );
  matches.sort((one, other) => (query && named(other) - named(one)) || one[order] - other[order]);
  shown = 0;
  showMore();
}

for (const link of document.querySelectorAll("[data-filter]")) {
  link.addEventListener("click", () => {
    form.reset();
    const select = form.elements[link.dataset.filter], { value } = link.dataset;
    if (![...select.options].some((option) => option.value === value)) select.add(new Option(value, value));
    select.value = value;
    filter();
  });
}
form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
more.addEventListener("click", showMore);
filter();
