// The list of sentences, least confident first.

let queue = { asked: 0, rows: [], offset: 0, found: 0, timer: null };
const STATUS = { open: "not checked", edited: "edited", accepted: "accepted" };

function showCounts({ all, accepted, edited }) {
  Object.assign($("progress"), { max: all, value: accepted });
  $("counts").textContent = `${accepted.toLocaleString("en")} of ${all.toLocaleString("en")} accepted${edited ? `, ${edited.toLocaleString("en")} edited` : ""}`;
}

// With no offset, it shows the stretch that has the open sentence.
async function listQueue(offset = null) {
  const asked = ++queue.asked, isThere = queue.rows.some((row) => row.number === page.view?.number);
  const where = offset === null && !isThere ? { reaching: page.view?.number ?? null } : { offset: offset ?? queue.offset };
  const answer = await ask("rows", { shown: page.shown, query: page.query, ...where });
  if (asked !== queue.asked) return;
  Object.assign(queue, answer);
  const { rows, found, counts } = answer, more = found - answer.offset - rows.length;
  const pager = (text, to) => element("li", { className: "note", onclick: () => listQueue(to).then(() => $("queue").scrollTo(0, 0), failed) }, text);
  showCounts(counts);
  $("found").textContent = `${counted(found, "tree")}, least confident first${counts.unranked ? `; ${counts.unranked.toLocaleString("en")} still to rank` : ""}`;
  $("queue").replaceChildren(...rows.map((row) => element(
    "li",
    { ariaCurrent: String(row.number === page.view?.number), onclick: () => open(row.number) },
    element(
      "div", { className: "note" },
      `#${row.number + 1}${row.confidence === null ? "" : ` · ${percent(row.confidence)}`}`,
      row.status !== "open" && element("span", { className: row.status }, row.status === "accepted" ? "✓ accepted" : "edited"),
    ),
    element("p", { dir: "auto" }, visible(row.text)),
  )));
  if (answer.offset) $("queue").prepend(pager(`↑ ${answer.offset.toLocaleString("en")} before`, Math.max(answer.offset - 100, 0)));
  if (more > 0) $("queue").append(pager(`↓ ${more.toLocaleString("en")} more`, answer.offset + rows.length));
  clearTimeout(queue.timer);
  if (counts.unranked) queue.timer = setTimeout(() => listQueue(queue.offset).catch(() => {}), 3000);
}

function openNeighbour(step) {
  inTurn(async () => {
    const find = () => queue.rows.findIndex((row) => row.number === page.view.number);
    if (find() >= 0 && !queue.rows[find() + step]) await listQueue(Math.max(queue.offset + find() - 50, 0));
    const row = queue.rows[find() < 0 ? 0 : find() + step];
    if (row) await load(row.number);
    else tell(`This is the ${step > 0 ? "last" : "first"} tree in the list.`);
  });
}

$("search").oninput = () => {
  page.query = $("search").value;
  clearTimeout(queue.timer);
  queue.timer = setTimeout(() => listQueue(0).catch(failed), 150);
};
$("search").onkeydown = (event) => {
  event.stopPropagation();
  if (event.key === "Escape") $("pane").focus();
  if (event.key !== "Enter" || event.isComposing) return;
  clearTimeout(queue.timer);
  inTurn(async () => {
    await listQueue(0);
    if (queue.rows.length) await load(queue.rows[0].number);
  });
};
for (const button of $("filters").children) {
  button.onclick = () => {
    page.shown = button.value;
    for (const each of $("filters").children) each.ariaPressed = String(each === button);
    listQueue(0).catch(failed);
  };
}
