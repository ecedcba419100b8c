// What the page knows, and how it talks to the editor. The files of this folder are joined into one module.
// Words and labels only ever become text nodes.

const DOUBTFUL = 0.7;
const TOKEN = new URLSearchParams(location.search).get("token");

const page = {
  overview: null,
  view: null, // The open sentence, as the editor sent it
  nodes: new Map(), // Its nodes by key, each with its `children`
  selection: null, // {key, field}, or for words with no node {span, anchor}
  mended: new Set(), // The keys of the nodes that the model changed after the last edit
  mode: null, // While a move or a link waits for its target
  shown: "all",
  query: "",
};

const $ = (id) => document.getElementById(id);
const percent = (chance) => (chance < 0.005 ? "<1%" : `${Math.round(100 * chance)}%`);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const sameSpan = (one, other) => one[0] === other[0] && one[1] === other[1];
const isSilent = (node) => node.span[0] === node.span[1];
const isBracket = (node) => node?.kind === "phrase" && !isSilent(node);
const isDoubtful = (node) => !node.set && node.chance !== null && node.chance < DOUBTFUL;
const spaced = (features) => features.replaceAll("|", " ");
const hasArcs = () => Boolean(page.view?.arcs);
const selectedNode = () => page.nodes.get(page.selection?.key);
const selectedSpan = () => selectedNode()?.span ?? page.selection?.span;

// Control characters and direction overrides would disturb what stands around them.
const visible = (text) =>
  text.replace(/[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, (sign) =>
    `<U+${sign.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}>`);

function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children.filter((child) => child !== null && child !== undefined && child !== false));
  return made;
}

const isolated = (text, className = "") => element("bdi", { className }, visible(text));
const classes = (names) => Object.keys(names).filter((name) => names[name]).join(" ");

function excerpt([start, end]) {
  const words = page.view.words.slice(start, end).map(visible);
  return `\u2068${(words.length > 6 ? [...words.slice(0, 3), "…", ...words.slice(-2)] : words).join(" ")}\u2069`;
}

const named = (node) => (isSilent(node) ? node.text : `${node.text} “${excerpt(node.span)}”`);

// With `offer`, a button follows the text. If it has a key, `!` presses it.
function tell(text, kind = "", offer = null) {
  $("message").className = kind;
  $("message").replaceChildren(element("span", {}, text));
  if (offer) $("message").append(element("button", { onclick: offer.run }, offer.label, offer.key && element("kbd", {}, offer.key)));
}

async function ask(name, request = {}) {
  let response;
  try {
    response = await fetch(`/api/${name}`, {
      method: "POST",
      headers: { Authorization: `Bearer ${TOKEN}`, "Content-Type": "application/json" },
      body: JSON.stringify(request),
    });
  } catch {
    throw new Error("The editor does not answer, so this was not done. Start it again and open its new address: your work so far is kept.");
  }
  if (response.status === 403) throw new Error("The editor has been started again. Open its new address: your work so far is kept.");
  const answer = await response.json().catch(() => ({ error: `The editor refused this (${response.statusText}).` }));
  if (!response.ok) throw Object.assign(new Error(answer.error), answer, { status: response.status });
  return answer;
}

// Changes run one after another, so that each is sent with the revision that the one before it made.
let turn = Promise.resolve();
let waiting = 0;

function inTurn(work) {
  document.body.ariaBusy = String(++waiting > 0);
  turn = turn.then(work).catch(failed).finally(() => (document.body.ariaBusy = String(--waiting > 0)));
  return turn;
}

async function failed(error) {
  if (error.status === 409) await ask("sentence", { number: page.view.number }).then(show, () => {});
  tell(error.message, "error");
}

const thisTree = () => ({ number: page.view.number, revision: page.view.revision });

function snippetElement(pieces, className = "") {
  const line = element("p", { className: `snippet ${className}`, dir: page.view.right_to_left ? "rtl" : "ltr" });
  for (const [kind, text, isMarked] of pieces) {
    const piece = element("span", { className: classes({ [kind]: true, marked: isMarked }) });
    piece.append({ open: "[", close: "]", tag: "/" }[kind] ?? "", isolated(text));
    line.append(kind === "close" || kind === "tag" ? "" : " ", piece);
  }
  return line;
}
