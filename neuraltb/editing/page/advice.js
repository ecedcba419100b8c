// What the model doubts, what else it would put in the selected place, and how other trees treat such a place.

let advice = { asked: 0, alternatives: [], ready: Promise.resolve() };

function doubts() {
  const found = [];
  for (const node of page.view.nodes.slice(1)) {
    if (node.arc && isDoubtful(node.arc)) found.push({ text: node.role, chance: node.arc.chance, span: node.span, selection: { key: node.key, field: "arc" } });
    const parent = page.nodes.get(node.parent), isInside = isSilent(parent) && parent.chance === node.chance;
    if (isDoubtful(node) && !isInside) found.push({ ...node, selection: { key: node.key, field: "" } });
  }
  found.push(...page.view.missing.map((each) => ({ ...each, isAbsent: true, selection: { span: each.span, anchor: each.span[0] } })));
  return found.sort((a, b) => a.span[0] - b.span[0] || b.span[1] - a.span[1]);
}

const isSelected = ({ key, field, span }) => (span
  ? Boolean(page.selection?.span) && sameSpan(span, page.selection.span)
  : key === page.selection?.key && field === page.selection.field);

function listDoubts() {
  const buttons = doubts().map((doubt) => element("button", {
    className: doubt.isAbsent ? "absent" : "",
    title: `${doubt.isAbsent ? "Not in the tree: " : ""}${excerpt(doubt.span)}`,
    ariaCurrent: String(isSelected(doubt.selection)),
    onclick: () => select(doubt.selection),
  }, doubt.isAbsent ? "+ " : "", isolated(doubt.text), ` ${percent(doubt.chance)}`));
  $("doubts").replaceChildren(...(buttons.length ? buttons : [note("The model is sure of all that is left.")]));
  $("doubts").querySelector("[aria-current=true]")?.scrollIntoView({ block: "nearest" });
}

function nextDoubt(step) {
  const all = doubts(), at = all.findIndex((doubt) => isSelected(doubt.selection)), from = selectedSpan()?.[0] ?? 0;
  if (!all.length) return tell("The model has no doubt left in this tree.");
  const following = Math.max(all.findIndex((doubt) => doubt.span[0] >= from), 0);
  select(all.at((at >= 0 ? at + step : step > 0 ? following : following - 1) % all.length).selection);
}

const note = (text) => element("p", { className: "note" }, text);

function advise() {
  const asked = ++advice.asked, node = selectedNode(), span = selectedSpan();
  advice.alternatives = [];
  listDoubts();
  $("cells").replaceChildren(...Object.values(node?.cells ?? {}).filter((cell) => cell !== "_").flatMap((cell) => [isolated(spaced(cell)), element("br")]));
  if (!span) {
    $("selected").textContent = "Alternatives";
    $("alternatives").replaceChildren(note(hasArcs() ? "Click a word or a tag." : "Click a label, or drag over some words."));
    $("cases").replaceChildren(note(page.overview.has_target ? "From the target, and the trees that you accept." : "From the trees that you accept, and those that the model is sure of. To see the target's own, give --target."));
    return;
  }
  const isArc = page.selection.field === "arc";
  $("selected").textContent = isArc ? `Heads for “${excerpt(span)}”` : node ? `Alternatives to ${named(node)}` : `Brackets for “${excerpt(span)}”`;
  $("alternatives").inert = true;
  // Held arrow keys would otherwise ask about each row that they pass.
  advice.ready = new Promise((done) => setTimeout(done, 40)).then(() => turn).then(async () => {
    if (asked !== advice.asked) return;
    const request = { ...thisTree(), key: node?.key ?? null, start: span[0], end: span[1], is_arc: isArc };
    const alternatives = await ask("alternatives", request);
    if (asked !== advice.asked) return;
    listAlternatives(alternatives, span);
    ask("cases", request).then((cases) => asked === advice.asked && listCases(cases), () => {});
  }).catch((error) => asked === advice.asked && !waiting && failed(error));
}

function listAlternatives(alternatives, span) {
  advice.alternatives = alternatives;
  $("alternatives").inert = false;
  $("alternatives").replaceChildren(...alternatives.map((each, at) => {
    const isElsewhere = !sameSpan(each.span, span);
    const made = element(
      "button",
      {
        className: classes({ alternative: true, present: !each.command }),
        title: each.command ? "" : "What the tree has now. Click to set it.",
        onclick: () => takeAlternative(at),
        onmouseenter: () => ghost(isElsewhere && rowsOfSpan(each.span)),
        onmouseleave: () => ghost(null),
      },
      element("kbd", {}, at < 9 ? String(at + 1) : ""),
      element("span", {}, element("b", {}, isolated(each.label)), ` ${each.note}`, isElsewhere && element("span", { className: "note" }, ` ${excerpt(each.span)}`)),
      element("span", { className: "share" }, percent(each.chance)),
    );
    made.style.setProperty("--share", `${100 * each.chance}%`);
    return made;
  }));
  if (!alternatives.length) $("alternatives").append(note("The model has nothing to say of this."));
}

function listCases(cases) {
  $("cases").replaceChildren(...cases.map((each) => element(
    "div",
    { className: "case", title: each.where },
    element("p", { className: "note" }, element("b", {}, isolated(each.verdict)), element("span", {}, each.origin)),
    snippetElement(each.snippet),
  )));
  if (!cases.length) $("cases").append(note(`None found${page.overview.has_target ? "" : ". To search the target's trees, give --target"}.`));
}

async function takeAlternative(at) {
  await advice.ready;
  const chosen = advice.alternatives[at];
  if (chosen) edit(chosen.command ?? confirmation(true));
}
