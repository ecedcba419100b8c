// Opening a tree, selecting in it, and each thing that can be done to it.

function show(view) {
  const isOther = view.number !== page.view?.number;
  Object.assign(page, { view, mode: null, nodes: new Map(view.nodes.map((node) => [node.key, { ...node, children: [] }])) });
  view.nodes = [...page.nodes.values()];
  for (const node of view.nodes) page.nodes.get(node.parent)?.children.push(node);
  if (isOther) page.mended = new Set();
  if (isOther || !(selectedNode() || selectedSpan()?.[1] <= view.words.length)) page.selection = null;
  $("title").textContent = `Sentence ${view.number + 1}`;
  document.title = `${$("title").textContent} · NeuralTB editor`;
  $("status").className = `pill ${view.status}`;
  $("status").textContent = view.is_saved && view.status === "edited" ? "edited since it was accepted" : STATUS[view.status];
  $("about").textContent = [
    view.confidence !== null && `${percent(view.confidence)} confident`,
    view.copies > 1 && `stands for ${view.copies} with these words`,
    visible(view.name),
  ].filter(Boolean).join(" · ");
  dropOffers();
  if (isOther) closeMenu();
  drawText();
  draw();
  if (isOther) {
    $("passage").scrollTop = 0;
    const beyond = Math.max(layout.sourceAt + 160 - $("pane").clientWidth, 0); // The words must be in sight.
    $("pane").scrollTo(view.right_to_left ? -beyond : beyond, 0);
  }
  showTools();
  advise();
}

async function load(number) {
  show(await ask("sentence", { number }));
  tell("");
  $("pane").focus({ preventScroll: true });
  await listQueue();
  $("queue").querySelector("[aria-current=true]")?.scrollIntoView({ block: "nearest" });
}

const open = (number) => inTurn(() => load(number));

function select(selection, scrolls = true) {
  page.selection = selection;
  drawSelection();
  showTools();
  advise();
  if (!selection || !scrolls) return;
  const [first, stop] = selection.span ?? [];
  $("canvas").querySelector(".band.passing").scrollIntoView({ block: "nearest" }); // All of it, if it fits
  const row = selection.span && layout.ofWord[selection.anchor === first && selection.isGrowing ? stop - 1 : first];
  $("canvas").querySelector(selection.span ? `[data-row="${row}"]` : ".chosen")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  $("text").querySelector(".in")?.scrollIntoView({ block: "nearest" });
}

const selectNode = (node, field = page.selection?.field ?? (hasArcs() ? "arc" : "")) => node && select({ key: node.key, field });

// Run a request on the tree that is open now, unless another has been opened by the time that its turn comes.
function onThisTree(work) {
  const { number } = page.view;
  return inTurn(() => number === page.view.number && work());
}

function edit(command) {
  return onThisTree(async () => {
    const before = page.nodes, span = selectedSpan();
    let view;
    try {
      view = await ask("edit", { ...thisTree(), command });
    } catch (error) {
      if (!error.may_force) throw error;
      return tell(error.message, "error", { label: "Use it anyway", key: "!", run: () => edit({ ...command, force: true }) });
    }
    const made = view.nodes.find((node) => node.set && !before.has(node.key));
    if (made) page.selection = { key: made.key, field: "" };
    else if (span && span[0] < span[1] && !view.nodes.some((node) => node.key === page.selection?.key)) page.selection = { span, anchor: span[0] };
    const changes = mending(before, view, command);
    show(view);
    const listed = changes.length > 4 ? [...changes.slice(0, 4), `${changes.length - 4} more`] : changes;
    tell(changes.length ? `With that: ${listed.join("; ")}.` : "", "mended");
    findOffers().catch(() => {});
    await listQueue();
  });
}

// What changed besides that which the person asked for, in words. It also notes the nodes, for the drawing.
function mending(before, view, command) {
  const changes = [], after = new Map(view.nodes.map((node) => [node.key, node]));
  const bare = (node) => node.text.replace(/[-=]\d+/g, "");
  const isOutermost = (node, nodes) => !isSilent(node) || !isSilent(nodes.get(node.parent));
  page.mended = new Set();
  if (command.op === "words") return changes;
  for (const node of view.nodes.slice(1)) {
    const old = before.get(node.key);
    if (node.arc && !node.arc.set && (old.arc.head !== node.arc.head || old.role !== node.role)) {
      page.mended.add(`${node.key}arc`);
      changes.push(`“${excerpt(node.span)}” is ${node.role}${node.arc.head === null ? "" : ` of “${excerpt([node.arc.head, node.arc.head + 1])}”`}`);
    }
    if (node.cells && command.op !== "describe" && old.cells.FEATS !== node.cells.FEATS) {
      changes.unshift(`“${excerpt(node.span)}” has ${node.cells.FEATS === "_" ? "no features" : spaced(node.cells.FEATS)}`);
    }
    if (node.set || (old && bare(old) === bare(node) && sameSpan(old.span, node.span))) continue;
    page.mended.add(`${node.key}`);
    if (isOutermost(node, after)) changes.push(!old ? `new ${named(node)}` : bare(old) === bare(node) ? `moved ${named(node)}` : `${old.text} → ${named(node)}`);
  }
  const asked = before.get(command.key), gone = [...before.values()].filter((node) => !after.has(node.key) && isOutermost(node, before));
  return [...changes, ...gone.filter((node) => node !== asked && node.key !== asked?.parent).map((node) => `no ${named(node)}`)];
}

const change = (name, request, message) => onThisTree(async () => {
  const view = await ask(name, { ...thisTree(), ...request });
  page.mended = new Set();
  show(view);
  tell(`${message} ${view.notice ?? ""}`, view.notice ? "error" : "");
  await listQueue();
});

function accept(force = false) {
  onThisTree(async () => {
    const { number } = page.view, answer = await ask("accept", { ...thisTree(), shown: page.shown, query: page.query, force });
    if (answer.warnings) return tell(`Not saved. ${answer.warnings.join(" ")}`, "error", { label: "Accept it anyway", key: "!", run: () => accept(true) });
    await load(answer.next ?? number);
    const saved = `Saved sentence ${number + 1} in ${page.overview.file}.`;
    if (answer.notice) tell(`${saved} ${answer.notice}`, "error");
    else if (answer.next === null) tell(`${saved} No tree in this list is left to check.`, "saved");
    else tell(saved, "saved", { label: "Go back to it", run: () => open(number) });
  });
}

// Ask for one of `known`, with the model's favourites first.
function askFor(question, value, known, op, take) {
  openMenu(question, value, known.map((text) => ({ text })), take);
  const ranked = (alternatives) => {
    const head = selectedNode()?.arc?.head ?? null;
    const fits = ({ command, span }) => (!command ? op !== "add" : command.op === "attach" ? command.head === head : command.op === op && sameSpan(span, selectedSpan()));
    const own = alternatives.filter((each) => each.label && fits(each));
    const total = (op === "add" && own.reduce((sum, each) => sum + each.chance, 0)) || 1; // Given that there is a bracket
    if (menu.take === take) rankChoices(own.map(({ label, chance }) => ({ text: label, chance: chance / total })));
  };
  const [start, end] = selectedSpan();
  if (op === "add" && selectedNode()) ask("alternatives", { ...thisTree(), key: null, start, end }).then(ranked, () => {});
  else if (op) advice.ready.then(() => ranked(advice.alternatives));
}

function addBracket() {
  const [start, end] = selectedSpan(), above = isBracket(selectedNode()) ? selectedNode().key : null;
  askFor(`New bracket over “${excerpt([start, end])}”`, "", page.overview.inventory.labels, "add", (label) => edit({ op: "add", start, end, label, above }));
}

function relabel() {
  const node = selectedNode(), { labels, tags, empties } = page.overview.inventory;
  if (!node) return addBracket();
  if (page.selection.field === "arc") return setFunction();
  const forms = [...new Set(empties.flatMap((each) => each.match(/(?<![^\s])[^\s()]+/g) ?? []))];
  const [what, known] = { phrase: ["Label", labels], word: ["Tag", tags], empty: ["Empty element", forms] }[node.kind];
  const bare = node.indices.length ? node.text.replace(/[-=]\d+/g, "") : node.text;
  askFor(`${what} of ${named(node)}`, bare, known, "relabel", (label) => edit({ op: "relabel", key: node.key, label }));
}

function setFunction() {
  const node = selectedNode(), { labels, roles } = page.overview.inventory;
  askFor(`${hasArcs() ? "Relation" : "Function"} of “${excerpt(node.span)}”`, node.role, hasArcs() ? labels : roles, hasArcs() && "function", (label) => edit({ op: "function", key: node.key, label }));
}

function describe(name, column) {
  const node = selectedNode(), cell = node.cells[column];
  askFor(`${name} of “${excerpt(node.span)}”`, column === "FEATS" ? spaced(cell) : cell, [], null, (text) => edit({ op: "describe", key: node.key, column, text }));
}

function silentRoot(node) {
  while (isSilent(page.nodes.get(node.parent))) node = page.nodes.get(node.parent);
  return node;
}

function insertEmpty(isAfter) {
  const node = silentRoot(selectedNode()), where = { parent: node.parent, index: node.index + Number(isAfter) };
  const question = `Empty element ${isAfter ? "after" : "before"} ${named(node)}`;
  askFor(question, "", page.overview.inventory.empties, null, (text) => edit({ op: "insert", ...where, text }));
}

function changeWords() {
  const [start, end] = selectedSpan();
  askFor("The words, with spaces between them", page.view.words.slice(start, end).join(" "), [], null, (text) => edit({ op: "words", start, end, text }));
}

function confirmation(isSet) {
  return { op: "confirm", key: page.selection.key, is_set: isSet, is_arc: page.selection.field === "arc" };
}

const isSelectionSet = () => Boolean((page.selection?.field ? selectedNode()?.arc : selectedNode())?.set);

// A mode waits for a target: `step` takes an arrow key, `pick` a clicked node, and `done` gives the edit.
function begin(mode, hint) {
  page.mode = mode;
  tell(`${hint} Enter takes it, and Esc cancels.`, "asking");
  mode.step("");
}

function endMode(command) {
  page.mode = null;
  ghost(null);
  drawSelection();
  tell("");
  if (command) edit(command);
}

function moveBracket(node) {
  const span = [...node.span], length = page.view.words.length;
  begin({
    step(key, isStart) {
      const by = { ArrowDown: 1, ArrowUp: -1 }[key] ?? 0;
      if (isStart) span[0] = clamp(span[0] + by, 0, span[1] - 1);
      else span[1] = clamp(span[1] + by, span[0] + 1, length);
      ghost(rowsOfSpan(span));
      if (by) $("canvas").querySelector(`[data-row="${layout.ofWord[isStart ? span[0] : span[1] - 1]}"]`).scrollIntoView({ block: "nearest" });
    },
    pick(other) {
      if (isSilent(other)) return;
      if (other.span[0] < span[0]) span[0] = other.span[0];
      else span[1] = other.span[1];
    },
    done: () => (sameSpan(span, node.span) ? null : { op: "move", key: node.key, start: span[0], end: span[1] }),
  }, "↑ ↓ move its end, and with Shift its start; or click its new first or last word.");
}

function moveEmpty(root) {
  const places = [];
  let at = 0;
  (function visit(host) {
    const after = (child) => child.index - Number(root.parent === host.key && root.index < child.index);
    const others = host.children.filter((child) => child !== root && layout.range.has(child.key));
    for (const child of host.children) {
      if (child === root) at = places.length;
      if (!others.includes(child)) continue;
      places.push({ host, index: after(child), row: layout.range.get(child.key)[0], before: child });
      if (isBracket(child)) visit(child);
    }
    places.push({ host, index: after(others.at(-1)) + 1, row: layout.range.get(others.at(-1).key)[1] });
  })(page.view.nodes[0]);
  begin({
    step(key) {
      at = clamp(at + ({ ArrowDown: 1, ArrowUp: -1 }[key] ?? 0), 0, places.length - 1);
      this.aim = places[at].host.key;
      drawSelection();
      ghost([places[at].row, places[at].row]).scrollIntoView({ block: "nearest" });
    },
    pick: (other) => (at = Math.max(places.findIndex((place) => place.before === silentRoot(other)), 0)),
    done: () => ({ op: "place", key: root.key, parent: places[at].host.key, index: places[at].index }),
  }, "↑ ↓ choose its place and its phrase; or click what it is to stand before.");
}

// Walk to another node with the arrows, or click it.
function aimAt(hint, start, command) {
  begin({
    aim: start.key,
    step(key) {
      this.aim = neighbour(page.nodes.get(this.aim), key)?.key ?? this.aim;
      drawSelection();
      $("canvas").querySelector(".aimed")?.scrollIntoView({ block: "nearest", inline: "nearest" });
    },
    pick(other) { this.aim = other.key; },
    done() { return command(this.aim); },
  }, hint);
}

const attachment = (node, head) => ({ op: "attach", key: node.key, head: head === node.key ? null : head });

function move() {
  const node = selectedNode();
  if (hasArcs()) aimAt("Click its head, or go there with ↑ ↓. The word itself makes it the root.", page.nodes.get(node.arc.head) ?? node, (head) => attachment(node, head));
  else if (isSilent(node)) moveEmpty(silentRoot(node));
  else moveBracket(node);
}

function link(asBranch) {
  const node = selectedNode(), hint = `Click ${asBranch ? "the phrase that it belongs to" : "its antecedent"}, or go there with the arrows. The node itself unties it.`;
  aimAt(hint, node, (to) => ({ op: "link", key: node.key, to: to === node.key ? null : to, as_branch: asBranch }));
}

// Up and down go to a sibling, or from a word to the next. Across, they go to the parent and the first child.
function neighbour(node, key) {
  const leaves = layout.rows.map((row) => row.node).filter(Boolean), parent = page.nodes.get(node.parent);
  const [out, into] = page.view.right_to_left ? ["ArrowRight", "ArrowLeft"] : ["ArrowLeft", "ArrowRight"];
  if (key === out) return parent.parent === null ? null : parent;
  if (key === into) return node.children[0];
  const by = { ArrowDown: 1, ArrowUp: -1 }[key];
  if (!by) return null;
  const sibling = node.kind === "phrase" && parent.children[parent.children.indexOf(node) + by];
  const [first, stop] = layout.range.get(node.key), rowOf = (leaf) => layout.range.get(leaf.key)[0];
  return sibling || (by > 0 ? leaves.find((leaf) => rowOf(leaf) >= stop) : leaves.findLast((leaf) => rowOf(leaf) < first));
}

const wordNode = (word) => layout.rows[layout.ofWord[word]].node;

function walk(key, extends_) {
  const node = selectedNode(), span = selectedSpan(), by = { ArrowDown: 1, ArrowUp: -1 }[key];
  if (!span) return selectNode(wordNode(0));
  if (hasArcs() && !by) return selectNode(node, (key === "ArrowLeft") !== page.view.right_to_left ? "arc" : "");
  if (!extends_ || !by || hasArcs() || span[0] === span[1]) return selectNode(node ? neighbour(node, key) : wordNode(by > 0 ? span[1] - 1 : span[0]));
  const last = page.view.words.length - 1, anchor = page.selection.anchor ?? (by > 0 ? span[0] : span[1] - 1);
  const next = isBracket(node) && neighbour(node, key); // From a phrase, the selection first takes in its whole sibling.
  const moving = clamp(next && !isSilent(next) ? (by > 0 ? next.span[1] - 1 : next.span[0]) : (anchor === span[0] ? span[1] - 1 : span[0]) + by, 0, last);
  select({ span: [Math.min(anchor, moving), Math.max(anchor, moving) + 1], anchor, isGrowing: true });
}
