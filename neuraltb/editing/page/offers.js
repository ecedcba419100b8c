// After an edit: the other trees that have the same pattern, with a preview of each.

const MOST_OFFERS = 200;
let offers = { asked: 0, found: [], boxes: [] };

function dropOffers() {
  offers = { asked: offers.asked + 1, found: [], boxes: [] };
  $("offer").hidden = true;
}

// The editor searches a part of the treebank at a time, so that the next edit need not wait.
async function findOffers() {
  const { asked, found } = offers, tree = thisTree();
  for (let offset = 0; offset !== null && found.length < MOST_OFFERS;) {
    const answer = await ask("offers", { ...tree, offset });
    if (asked !== offers.asked) return;
    found.push(...answer.offers);
    offset = answer.next;
    $("offer").hidden = !found.length;
    $("offer").replaceChildren(
      element("p", {}, `${offset === null ? "" : "At least "}${counted(found.length, "other tree")} ${found.length === 1 ? "has" : "have"} the same pattern.`),
      element("button", { onclick: openOffers }, "Preview the correction there", element("kbd", {}, "o")),
    );
  }
}

async function openOffers() {
  if (!offers.found.length) return tell("No other tree has the pattern of your last edit.");
  const boxes = (offers.boxes = []);
  offers.ticks = () => false;
  $("previews").replaceChildren();
  $("offers").showModal();
  countTicks();
  for (const offer of offers.found.toSorted((a, b) => b.same_words - a.same_words)) {
    const { same_words: isSame, ...request } = offer;
    const preview = await ask("preview", request).catch(() => null); // It crosses something set there, or is out of date.
    if (!$("offers").open || boxes !== offers.boxes) return;
    if (!preview) continue;
    const box = element("input", { type: "checkbox", checked: offers.ticks(isSame), onchange: countTicks });
    boxes.push({ box, request, isSame });
    $("previews").append(element(
      "label", {}, box, element("span", { className: "note" }, `#${offer.number + 1}`),
      element("div", {}, snippetElement(preview.before, "before"), snippetElement(preview.after, "after")),
    ));
    countTicks();
  }
  if (!boxes.length) $("previews").append(note("It would undo something that you have set in each of them."));
}

function countTicks() {
  const count = offers.boxes.filter(({ box }) => box.checked).length;
  Object.assign($("apply"), { textContent: `Apply to ${counted(count, "tree")}`, disabled: !count });
}

// Each request that fails is left out, and counted.
async function forEachTree(name, requests) {
  const done = [];
  for (const request of requests) await ask(name, request).then((answer) => done.push(answer), () => {});
  await listQueue();
  return [done, done.length < requests.length ? ` ${counted(requests.length - done.length, "other")} could not be changed.` : ""];
}

// It also holds for the previews that are still to come.
function tick(rule) {
  offers.ticks = rule;
  offers.boxes.forEach(({ box, isSame }) => (box.checked = rule(isSame)));
  countTicks();
}

$("tick-same").onclick = () => tick((isSame) => isSame);
$("tick").onclick = () => {
  const all = !offers.boxes.length || !offers.boxes.every(({ box }) => box.checked);
  tick(() => all);
};
$("cancel").onclick = () => $("offers").close();
$("apply").onclick = () => {
  const requests = offers.boxes.filter(({ box }) => box.checked).map(({ request }) => request);
  $("offers").close();
  dropOffers();
  inTurn(async () => {
    const [done, rest] = await forEachTree("apply", requests);
    const run = () => inTurn(async () => {
      const [undone, left] = await forEachTree("step", done.map((each) => ({ ...each, by: -1 })));
      tell(`Undone in ${counted(undone.length, "tree")}.${left}`);
    });
    tell(`Changed ${counted(done.length, "other tree")}. They are under “Edited” until you accept them.${rest}`, "mended", { label: "Undo there", run });
  });
};
