// A tree lies on its side with a word on each row, so that a long sentence scrolls like a text. Its source
// faces it across the words. For right-to-left text, the whole is mirrored.

const ROW = 24, TOP = 30, EDGE = 14, BRANCH = 14, INDENT = 18, ARC = 11, WIDEST_WORD = 260;
const FONTS = { label: "600 12px system-ui, sans-serif", word: "600 15px system-ui, sans-serif" };
const ruler = document.createElement("canvas").getContext("2d");

let layout = null; // Where the open tree's rows and nodes are

function widthOf(text, font = "label") {
  ruler.font = FONTS[font];
  return Math.ceil(ruler.measureText(visible(text)).width);
}

const widest = (texts, font) => Math.max(0, ...texts.map((text) => widthOf(text, font)));
const rowTop = (row) => TOP + row * ROW;
const middle = (row) => rowTop(row) + ROW / 2;
const marked = (text, node) => `${text}${node.set ? " ✓" : isDoubtful(node) ? ` ${percent(node.chance)}` : ""}`;
const chipText = (node) => marked(node.text + (node.role && !hasArcs() ? `-${node.role}` : ""), node);
const chipWidth = (text) => widthOf(text) + 10;

// A row for each word and empty element, and for each word that only the source has.
function arrangeRows() {
  const { beside } = page.view.source;
  const rows = [], ofWord = [], ofSource = [], range = new Map();
  const addSourceRows = () => {
    while (beside[ofSource.length] === null) ofSource.push(rows.push({}) - 1);
  };
  addSourceRows();
  for (const node of page.view.nodes.filter((each) => each.kind !== "phrase")) {
    const row = rows.push({ node }) - 1;
    for (let above = node; above; above = page.nodes.get(above.parent)) range.set(above.key, [range.get(above.key)?.[0] ?? row, row + 1]);
    if (node.kind !== "word") continue;
    if (beside[ofSource.length] === ofWord.length) ofSource.push(row);
    ofWord.push(row);
    addSourceRows();
  }
  return { rows, ofWord, ofSource, range };
}

// Children stand to the right of their parent's label. If `compact`, all but the first tuck in below it.
function placePhrases(phrases, compact) {
  for (const phrase of phrases) {
    const { parent } = phrase;
    phrase.x = !parent ? 0 : compact && phrase.row > parent.row ? parent.x + INDENT : parent.x + parent.width + BRANCH;
    phrase.stem = compact ? phrase.x + 6 : phrase.x + phrase.width + BRANCH / 2;
  }
  return Math.max(0, ...phrases.map((phrase) => phrase.x + phrase.width)) + BRANCH;
}

// The lines from a phrase to its children. `at` turns a distance from the root into a place on the canvas.
function branches(phrase, rows, at) {
  const y = middle(phrase.row);
  return rows.map(([row, x]) => row === phrase.row
    ? `M${at(phrase.x + phrase.width)} ${y}H${at(x)}`
    : `M${at(phrase.stem)} ${y}V${middle(row) - 4}Q${at(phrase.stem)} ${middle(row)} ${at(phrase.stem + 4)} ${middle(row)}H${at(x)}`).join("");
}

// An arc lies beyond all the shorter ones that it overlaps.
function placeArcs(arcs) {
  const placed = [];
  for (const arc of arcs.filter((each) => each.head !== null).sort((a, b) => Math.abs(a.row - a.head) - Math.abs(b.row - b.head))) {
    const [low, high] = [Math.min(arc.row, arc.head), Math.max(arc.row, arc.head)];
    arc.level = 1 + Math.max(0, ...placed.filter((other) => other.low < high && low < other.high).map((other) => other.level));
    placed.push({ low, high, level: arc.level });
  }
  return Math.max(1, ...placed.map((arc) => arc.level)) * ARC + 8;
}

// It leaves its head a little off the middle of the row, and points at its dependent.
function arcPath(arc, x, side) {
  const y = middle(arc.row), tip = `M${x + 5 * side} ${y - 3}L${x} ${y}L${x + 5 * side} ${y + 3}`;
  if (arc.head === null) return `M${x + 6 * side} ${y - 2}h${4 * side}v4h${-4 * side}z`;
  const down = Math.sign(arc.row - arc.head), from = middle(arc.head) + 6 * down, far = x + side * (4 + arc.level * ARC);
  return `M${x} ${from}H${far - 5 * side}Q${far} ${from} ${far} ${from + 5 * down}V${y - 5 * down}Q${far} ${y} ${far - 5 * side} ${y}H${x}${tip}`;
}

function put(className, x, row, width, content, data = {}) {
  const made = element("div", { className }, content);
  Object.assign(made.style, { insetInlineStart: `${x}px`, top: `${rowTop(row) + 2}px`, width: width ? `${width}px` : "" });
  Object.assign(made.dataset, data);
  $("canvas").append(made);
  return made;
}

function line(path, className = "", data = {}) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", "path");
  made.setAttribute("d", path);
  made.setAttribute("class", className);
  Object.assign(made.dataset, data);
  layout.svg.append(made);
  return made;
}

function chip(node, text, x, row, more = {}, field = "") {
  const state = field ? node[field] : node;
  const names = { cell: true, chip: true, silent: isSilent(node), set: state.set, doubtful: isDoubtful(state), mended: page.mended.has(`${node.key}${field}`) };
  const made = put(classes({ ...names, ...more }), x, row, chipWidth(text), isolated(text), { key: node.key, field });
  made.title = state.set ? "You have set this" : state.chance === null ? "" : `${percent(state.chance)} likely`;
}

function ownPhrases() {
  const made = new Map();
  for (const node of page.view.nodes.slice(1).filter((each) => each.kind === "phrase" && layout.range.has(each.key))) {
    made.set(node.key, { node, parent: made.get(node.parent), row: layout.range.get(node.key)[0], width: chipWidth(chipText(node)) });
  }
  return made;
}

function drawPhrases(phrases, tagsAt) {
  const at = (x) => EDGE + x;
  for (const phrase of phrases.values()) {
    const reach = phrase.x + phrase.width + BRANCH - 2;
    const children = phrase.node.children.filter((child) => layout.range.has(child.key)).map((child) => {
      const row = layout.range.get(child.key)[0], end = row === phrase.row ? reach : phrase.stem + 6;
      if (!phrases.has(child.key)) line(`M${at(end)} ${middle(row)}H${tagsAt(child)}`, "leader");
      return [row, phrases.get(child.key)?.x ?? end];
    });
    line(branches(phrase, children, at), "", { key: phrase.node.key });
  }
  for (const { node, x, row } of phrases.values()) chip(node, chipText(node), at(x), row);
}

function sourceSide(compact) {
  const { source } = page.view, rows = layout.ofSource;
  if (source.heads) {
    const arcs = source.heads.map((head, word) => ({ word, row: rows[word], head: head ? rows[head - 1] : null }));
    const labels = widest(source.relations) + 8;
    return {
      width: labels + placeArcs(arcs),
      draw(x) {
        for (const arc of arcs) {
          const data = { from: arc.head ?? -1, to: arc.row };
          put("cell of-source", x, arc.row, 0, isolated(source.relations[arc.word]), data);
          line(arcPath(arc, x + labels, 1), "of-source", data);
        }
      },
    };
  }
  const [ofBrackets, ofWords] = source.parents, phrases = [];
  source.brackets.forEach(([start, end, label], number) => {
    phrases.push({ label, row: rows[start], stop: rows[end - 1] + 1, width: widthOf(label) + 6, parent: phrases[ofBrackets[number]], children: [] });
  });
  const width = placePhrases(phrases, compact);
  for (const phrase of phrases) phrase.parent?.children.push([phrase.row, phrase.x]);
  ofWords.forEach((parent, word) => phrases[parent]?.children.push([rows[word], width]));
  return {
    width,
    draw(x) {
      for (const phrase of phrases) {
        const data = { first: phrase.row, stop: phrase.stop };
        put("cell of-source label", x + width - phrase.x - phrase.width, phrase.row, phrase.width, isolated(phrase.label), data);
        line(branches(phrase, phrase.children, (distance) => x + width - distance), "of-source", data);
      }
    },
  };
}

function draw() {
  const { view } = page, { source } = view, canvas = $("canvas");
  $("pane").dir = view.right_to_left ? "rtl" : "ltr";
  layout = { ...arrangeRows(), svg: document.createElementNS("http://www.w3.org/2000/svg", "svg") };
  canvas.replaceChildren(layout.svg);

  const leaves = view.nodes.filter((node) => node.kind !== "phrase"), words = leaves.filter((node) => node.kind === "word");
  const form = (node) => (node.kind === "word" ? view.words[node.span[0]] : marked(node.text, node));
  const respelled = source.words.map((word, at) => (word === view.words[source.beside[at]] ? "" : `“${word}” `));
  const sourceTags = source.tags.map((tag, at) => respelled[at] + tag);
  const widths = {
    tags: widest(words.map(chipText)) + 12,
    words: Math.min(widest(leaves.map(form), "word"), WIDEST_WORD) + 22,
    sourceTags: widest(sourceTags) + 10,
    relations: hasArcs() ? widest(words.map((node) => marked(node.role, node.arc))) + 16 : 0,
  };
  const phrases = ownPhrases();
  const arcs = hasArcs() ? words.map((node, at) => ({ node, row: layout.ofWord[at], head: layout.ofWord[node.arc.head] ?? null })) : [];
  const fixed = 2 * EDGE + Object.values(widths).reduce((sum, width) => sum + width);
  let left, right;
  for (const compact of [false, true]) {
    left = hasArcs() ? Math.max(placeArcs(arcs), 90) : placePhrases([...phrases.values()], compact);
    right = sourceSide(compact);
    if (fixed + left + right.width <= $("pane").clientWidth) break;
  }
  const wordsAt = EDGE + left + widths.relations + widths.tags, sourceAt = wordsAt + widths.words;
  const tagAt = (node) => (node.kind === "word" ? wordsAt - chipWidth(chipText(node)) : wordsAt);
  const width = fixed + left + right.width;
  Object.assign(layout, { phrases, wordsAt, sourceAt, width });
  Object.assign(canvas.style, { width: `${width}px`, height: `${rowTop(layout.rows.length) + 24}px` });
  layout.svg.setAttribute("width", width);
  layout.svg.setAttribute("height", rowTop(layout.rows.length));

  put("caption", EDGE, -0.85, 0, "Converted");
  put("caption of-source", sourceAt, -0.85, 0, "Source");
  drawPhrases(phrases, tagAt);
  for (const arc of arcs) {
    line(arcPath(arc, EDGE + left, -1), arc.node.arc.has_set_head ? "set" : isDoubtful(arc.node.arc) ? "doubtful" : "", { key: arc.node.key });
    chip(arc.node, marked(arc.node.role, arc.node.arc), EDGE + left + 3, arc.row, {}, "arc");
  }
  layout.rows.forEach(({ node }, row) => {
    if (!node) return;
    if (node.kind === "word") chip(node, chipText(node), tagAt(node), row, { tag: true });
    const names = classes({ "cell word": true, silent: isSilent(node), doubtful: isDoubtful(node), set: node.set });
    const cell = put(names, wordsAt, row, widths.words - 6, isolated(form(node)), { key: node.key, field: hasArcs() ? "arc" : "", row });
    if (widthOf(form(node), "word") > WIDEST_WORD) cell.title = form(node);
  });
  sourceTags.forEach((text, at) => {
    const cell = put("cell source-tag", sourceAt, layout.ofSource[at], 0, isolated(respelled[at]));
    cell.append(isolated(source.tags[at]));
    cell.title = source.details[at];
  });
  right.draw(sourceAt + widths.sourceTags);
  for (const node of view.nodes.filter((each) => page.nodes.get(each.home)?.parent != null)) tieLine(node, page.nodes.get(node.home));
  drawSelection();
}

function tieLine(one, other, className = "") {
  const [a, b] = [one, other].map((node) => {
    const phrase = layout.phrases.get(node.key);
    return [phrase ? EDGE + phrase.x + phrase.width / 2 : layout.wordsAt, middle(layout.range.get(node.key)[0])];
  });
  const down = Math.sign(b[1] - a[1]) || 1;
  line(`M${a[0]} ${a[1] + 10 * down}C${a[0]} ${a[1] + 40 * down} ${b[0]} ${b[1] - 40 * down} ${b[0]} ${b[1] - 10 * down}`, `tie ${className}`);
}

const rowsOfSpan = ([start, end]) => [layout.ofWord[start], layout.ofWord[end - 1] + 1];

function band([first, stop], className) {
  const made = element("div", { className: `band ${className}` });
  Object.assign(made.style, { top: `${rowTop(first)}px`, height: `${(stop - first) * ROW}px` });
  $("canvas").prepend(made);
  return made;
}

// A dashed outline of rows: where a bracket would go, or with no height where an empty element would.
function ghost(rows) {
  $("canvas").querySelector(".ghost")?.remove();
  return rows && band(rows, "ghost");
}

function drawSelection() {
  const canvas = $("canvas"), node = selectedNode(), span = selectedSpan();
  canvas.querySelectorAll(".passing").forEach((each) => each.remove());
  const rows = node ? layout.range.get(node.key) : span && rowsOfSpan(span);
  const inside = (row) => Boolean(rows) && rows[0] <= row && row < rows[1];
  const partners = page.view.nodes.filter((other) => other !== node && other.indices.some((index) => node?.indices.includes(index)));
  for (const each of canvas.querySelectorAll("[data-key]")) {
    const key = Number(each.dataset.key), isPath = each.tagName === "path";
    each.classList.toggle(isPath ? "lit" : "chosen", key === node?.key && (isPath || each.dataset.field === page.selection.field));
    each.classList.toggle("partner", !isPath && partners.some((other) => other.key === key));
    each.classList.toggle("aimed", !isPath && key === page.mode?.aim);
  }
  for (const each of canvas.querySelectorAll("[data-to]")) each.classList.toggle("lit", inside(+each.dataset.to) && !inside(+each.dataset.from));
  for (const each of canvas.querySelectorAll("[data-first]")) each.classList.toggle("lit", Boolean(rows) && sameSpan([+each.dataset.first, +each.dataset.stop], rows));
  for (const each of $("text").querySelectorAll("[data-word]")) each.classList.toggle("in", Boolean(span) && span[0] <= +each.dataset.word && +each.dataset.word < span[1]);
  for (const other of partners) tieLine(node, other, "passing");
  if (rows) band(rows, "passing");
  drawPath(node, span);
  if (!isBracket(node)) return;
  const x = EDGE + layout.phrases.get(node.key).x;
  rows.forEach((row, edge) => {
    const handle = put("handle passing", x, row, layout.sourceAt - x - 8, "", { edge });
    handle.style.top = `${rowTop(row)}px`;
    handle.title = `Drag to move its ${edge ? "end" : "start"}`;
  });
}

// In a long tree, the labels above the selection have scrolled out of sight.
function drawPath(node, span) {
  const above = [];
  const around = (each) => each.kind === "phrase" && each.span[0] <= span[0] && span[1] <= each.span[1];
  let phrase = node ? page.nodes.get(node.parent) : span && page.view.nodes.findLast(around);
  for (; phrase && phrase.parent !== null; phrase = page.nodes.get(phrase.parent)) above.unshift(phrase);
  $("path").replaceChildren(...above.flatMap((each, at) => [
    at ? "›" : "",
    element("button", { className: "quiet", title: excerpt(each.span), onclick: () => selectNode(each) }, isolated(each.text)),
  ]));
}

function drawText() {
  const { view } = page, cut = (text, fromEnd) => (text.length <= 70 ? text : fromEnd ? `…${text.slice(-70)}` : `${text.slice(0, 70)}…`);
  $("text").dir = view.right_to_left ? "rtl" : "ltr";
  $("text").replaceChildren(isolated(cut(view.before, true), "context"), " ");
  view.words.forEach((word, at) => {
    const made = element("span", {}, `${visible(word)} `);
    made.dataset.word = at;
    $("text").append(made);
  });
  $("text").append(isolated(cut(view.after, false), "context"));
}
