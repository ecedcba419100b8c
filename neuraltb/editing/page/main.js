// The toolbar, the keys and the mouse.

const onBrackets = () => !hasArcs();
const hasWords = () => selectedSpan()?.[0] < selectedSpan()?.[1];
const hasEmpties = () => isWhole() && (page.overview.inventory.empties.length || page.view.nodes.some(isSilent));
const isWhole = () => onBrackets() && page.overview.inventory.is_whole;

// `name` puts a tool on the toolbar. It exists where `applies`, and can be used when `can`.
const TOOLS = [
  { key: "b", name: "Bracket", help: "Put a new bracket over the selection", applies: onBrackets, can: hasWords, run: addBracket },
  { key: "r", also: ["Enter"], name: "Relabel", help: "Change the label, tag or relation (also Enter)", can: selectedSpan, run: relabel },
  { key: "m", name: () => (hasArcs() ? "Head" : "Move"), help: "Move a bracket's edges, an empty element or an arc", can: () => selectedNode() && (hasArcs() || selectedNode().kind !== "word"), run: move },
  { key: "x", also: ["Delete", "Backspace"], name: "Remove", help: "Remove the bracket or empty element (also Delete)", applies: onBrackets, can: () => selectedNode() && selectedNode().kind !== "word", run: () => edit({ op: "remove", key: page.selection.key }) },
  { key: "s", name: () => (isSelectionSet() ? "Release" : "Set"), help: "Set it as it is, or give it back to the model", can: selectedNode, run: () => edit(confirmation(!isSelectionSet())) },
  { key: "e", name: "Empty before", help: "Add an empty element before the selection", applies: hasEmpties, can: selectedNode, run: () => insertEmpty(false) },
  { key: "E", name: "after", help: "Add an empty element after the selection", applies: hasEmpties, can: selectedNode, run: () => insertEmpty(true) },
  { key: "l", name: "Link", help: "Tie it to its antecedent, or untie it", applies: hasEmpties, can: selectedNode, run: () => link(false) },
  { key: "c", name: "Cross", help: "Make it a crossing branch of another phrase", applies: () => page.overview.inventory.has_crossing_branches, can: () => selectedNode() && hasWords(), run: () => link(true) },
  { key: "f", name: "Function", help: "Change a word's function", applies: () => page.overview.inventory.roles.length, can: () => selectedNode()?.kind === "word", run: setFunction },
  { key: "w", name: "Words", help: "Split, join or respell the selected words", applies: isWhole, can: hasWords, run: changeWords },
  ...[["l", "Lemma", "LEMMA"], ["t", "Fine tag", "XPOS"], ["f", "Features", "FEATS"]].map(([key, name, column]) => (
    { key, name, help: `Change the word's ${column}`, applies: () => page.view.nodes[1].cells?.[column], can: selectedNode, run: () => describe(name, column) })),
  { key: "u", name: "Undo", isAbove: true, help: "Undo (also Ctrl+Z)", can: () => page.view.can_undo, run: () => change("step", { by: -1 }, "Undone.") },
  { key: "U", name: "Redo", isAbove: true, help: "Redo (also Ctrl+Shift+Z)", can: () => page.view.can_redo, run: () => change("step", { by: 1 }, "Redone.") },
  { key: "d", name: () => `Mending ${page.view.decodes ? "on" : "off"}`, isAbove: true, isOn: () => page.view.decodes, help: "Let the model mend the rest of this tree after each edit, or not", run: () => edit({ op: "decode", is_on: !page.view.decodes }) },
  { key: "R", name: "Start again", isAbove: true, help: "Start again from the converted tree", run: () => change("reset", {}, "This is the converted tree again. Undo brings your edits back.") },
  { key: "A", name: "Withdraw", isAbove: true, help: "Take an accepted tree out of the file", applies: () => page.view.is_saved, run: () => change("withdraw", {}, `Taken out of ${page.overview.file}.`) },
  { key: "a", help: "Accept: save the tree and open the next", run: () => accept() },
  { key: "n", help: "Go to the next doubt", repeats: true, run: () => nextDoubt(1) },
  { key: "N", help: "Go to the doubt before", repeats: true, run: () => nextDoubt(-1) },
  { key: "j", help: "Open the next tree in the list", run: () => openNeighbour(1) },
  { key: "k", help: "Open the tree before", run: () => openNeighbour(-1) },
  { key: "o", help: "Offer the last edit to other trees", run: openOffers },
  { key: "/", help: "Search", run: () => (foldList(false), $("search").select()) },
  { key: "q", help: "Show or hide the list", run: () => foldList() },
  { key: "!", help: "Insist, after a warning", run: () => $("message").querySelector("button:has(kbd)")?.click() },
  { key: "?", help: "Show these keys", run: showKeys },
];
const OTHER_KEYS = [
  ["↑ ↓", "Select the next word, or from a phrase its sibling"],
  ["← →", "Select the parent or the first child"],
  ["Shift + ↑ ↓", "Select more words"],
  ["1 to 9", "Take an alternative"],
  ["Esc", "Cancel, or select nothing"],
  ["Drag", "Over words: a new bracket. A selected bracket's edge: move it. In dependencies: from a word to its head."],
  ["Double click", "Relabel"],
];

const toolsHere = () => TOOLS.filter((tool) => !tool.applies || tool.applies());
const canUse = (tool) => !tool.can || Boolean(tool.can());

function showTools() {
  const buttons = (isAbove) => toolsHere().filter((tool) => tool.name && Boolean(tool.isAbove) === isAbove).map((tool) => element(
    "button",
    { title: tool.help, disabled: !canUse(tool), ariaPressed: tool.isOn ? String(tool.isOn()) : null, onclick: () => use(tool) },
    typeof tool.name === "string" ? tool.name : tool.name(),
    element("kbd", {}, tool.key),
  ));
  $("tools").replaceChildren(...buttons(false));
  $("tree-tools").replaceChildren(...buttons(true));
}

function use(tool) {
  if (page.mode) endMode();
  if (canUse(tool)) tool.run();
  else tell(tool.key.toLowerCase() === "u" ? `There is nothing to ${tool.name.toLowerCase()}.` : `${tool.help}: first select what that applies to.`);
}

function showKeys() {
  const rows = [...OTHER_KEYS, ...toolsHere().map((tool) => [tool.key, tool.help])];
  $("key-list").replaceChildren(...rows.map(([key, help]) => element("p", {}, element("b", {}, key), element("span", {}, help))));
  $("keys").showModal();
}

function foldList(hidden = !document.querySelector("nav").hidden) {
  document.querySelector("nav").hidden = hidden;
}

function onKey(event) {
  const isControl = event.ctrlKey || event.metaKey;
  // On a Cyrillic, Arabic or Hebrew keyboard, a letter key counts as the Latin one in its place.
  const latin = /^Key[A-Z]$/.test(event.code) && /[^\x00-\x7f]/.test(event.key) && event.code[3];
  let key = latin ? (event.shiftKey ? latin : latin.toLowerCase()) : event.key;
  if (isControl) key = { z: event.shiftKey ? "U" : "u", y: "U", enter: "a" }[key.toLowerCase()];
  if (!page.view || !key || event.altKey || document.querySelector("dialog[open]")) return;
  if (key === "Enter" && event.target.tagName === "BUTTON") return;
  const tool = toolsHere().find((each) => each.key === key || each.also?.includes(key));
  if (page.mode && key.startsWith("Arrow")) page.mode.step(key, event.shiftKey);
  else if (page.mode && (key === "Enter" || key === "Escape")) endMode(key === "Enter" && page.mode.done());
  else if (key.startsWith("Arrow")) walk(key, event.shiftKey);
  else if (key === "Escape") select(null);
  else if (/^[1-9]$/.test(key)) event.repeat || takeAlternative(key - 1);
  else if (tool) (event.repeat && !tool.repeats) || use(tool);
  else return;
  event.preventDefault();
}

// The word on the row that the pointer is at, or the nearest. With `isEdge`, the gap between words.
function wordAt(event, isEdge = false) {
  const row = (event.clientY - $("canvas").getBoundingClientRect().top - TOP) / ROW;
  const before = layout.ofWord.filter((each) => each + (isEdge ? 0.5 : 1) <= row).length;
  return isEdge ? before : Math.min(before, layout.ofWord.length - 1);
}

function drag(onMove, onDrop) {
  const stop = new AbortController();
  addEventListener("pointermove", (event) => {
    const { top, bottom } = $("pane").getBoundingClientRect();
    $("pane").scrollBy(0, (event.clientY - clamp(event.clientY, top + 20, bottom - 20)) / 2);
    onMove(event);
  }, stop);
  addEventListener("pointerup", () => (stop.abort(), onDrop()), stop);
  addEventListener("pointercancel", () => (stop.abort(), ghost(null)), stop);
}

function dragEdge(node, edge) {
  const span = [...node.span];
  drag((event) => {
    span[edge] = edge ? Math.max(wordAt(event, true), span[0] + 1) : Math.min(wordAt(event, true), span[1] - 1);
    ghost(rowsOfSpan(span));
  }, () => endMode(!sameSpan(span, node.span) && { op: "move", key: node.key, start: span[0], end: span[1] }));
}

function dragFromWord(node) {
  const [anchor] = node.span;
  let reached = anchor;
  drag((event) => {
    if (reached === (reached = wordAt(event))) return;
    if (hasArcs()) ghost(reached !== anchor && rowsOfSpan([reached, reached + 1]));
    else select({ span: [Math.min(anchor, reached), Math.max(anchor, reached) + 1], anchor }, false);
  }, () => reached !== anchor && (hasArcs() ? endMode(attachment(node, wordNode(reached).key)) : addBracket()));
}

$("canvas").onpointerdown = (event) => {
  if (event.button) return;
  const { key, field, edge } = event.target.closest("[data-key], [data-edge]")?.dataset ?? {};
  const node = page.nodes.get(Number(key)), span = selectedSpan();
  if (page.mode) {
    if (node) page.mode.pick(node);
    return endMode(node && page.mode.done());
  }
  if (edge) return dragEdge(selectedNode(), Number(edge));
  if (node && event.shiftKey && hasWords() && !isSilent(node) && !hasArcs()) {
    const start = Math.min(span[0], node.span[0]);
    return select({ span: [start, Math.max(span[1], node.span[1])], anchor: start }, false);
  }
  select(node ? { key: node.key, field } : null, false);
  if (node?.kind === "word") dragFromWord(node);
};
$("canvas").ondblclick = () => selectedNode() && relabel();
$("text").onclick = ({ target }) => target.dataset.word && getSelection().isCollapsed && selectNode(wordNode(Number(target.dataset.word)));
$("accept").onclick = (event) => page.view && event.detail < 2 && accept(); // A double click must not accept two trees.
$("help").onclick = showKeys;
$("close").onclick = () => $("keys").close();
$("fold").onclick = () => foldList();
// A clicked button does not take the keys away from the tree.
addEventListener("mousedown", (event) => event.target.closest("button") && !event.target.closest("dialog") && event.preventDefault());
addEventListener("keydown", onKey);
new ResizeObserver(() => page.view && draw()).observe(document.querySelector("main"));

inTurn(async () => {
  page.overview = await ask("overview");
  $("file").textContent = `saved in ${page.overview.file}`;
  $("file").title = page.overview.path;
  foldList(innerWidth < 1100);
  await load(page.overview.first);
  tell(`Press n for the model's first doubt, or ${hasArcs() ? "drag a word to its head" : "drag over words to bracket them"}. Press ? for all keys.`);
});
