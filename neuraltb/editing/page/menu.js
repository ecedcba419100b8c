// The box in which a label is typed or picked.

const menu = { choices: [], listed: [], at: 0, take: null, isFresh: false, hasMoved: false };

// `choices` are {text, chance}, the best first. Typing narrows them, and what is typed can always be taken.
function openMenu(question, value, choices, take) {
  Object.assign(menu, { take, choices, isFresh: true, hasMoved: false });
  $("asked").textContent = question;
  $("typed").value = value;
  $("menu").hidden = false;
  $("menu").classList.toggle("wide", !choices.length);
  listChoices();
  const beside = $("canvas").querySelector(".band.passing") ?? $("pane");
  const { top } = beside.getBoundingClientRect(), canvas = $("canvas").getBoundingClientRect();
  const reach = Math.min(layout.width, $("pane").clientWidth + Math.abs($("pane").scrollLeft) - $("menu").offsetWidth); // Past the source, if it fits
  const past = Math.max(reach, layout.sourceAt), x = page.view.right_to_left ? canvas.right - past - $("menu").offsetWidth : canvas.left + past;
  $("menu").style.left = `${clamp(x, 8, innerWidth - $("menu").offsetWidth - 8)}px`;
  $("menu").style.top = `${clamp(top, 8, innerHeight - 340)}px`;
  $("typed").focus();
  $("typed").select();
}

// The model's ranking may come a moment after the box has opened.
function rankChoices(ranked) {
  const first = new Set(ranked.map((choice) => choice.text));
  menu.choices = [...ranked, ...menu.choices.filter((choice) => !first.has(choice.text))];
  if (menu.isFresh && !menu.hasMoved) listChoices();
}

function closeMenu() {
  if ($("menu").hidden) return;
  $("menu").hidden = true;
  menu.take = null;
  $("pane").focus({ preventScroll: true });
}

function listChoices() {
  const typed = $("typed").value.trim(), wanted = menu.isFresh ? "" : typed.toUpperCase();
  const rank = ({ text }) => (!wanted ? 0 : text === typed ? 0 : text.toUpperCase() === wanted ? 1 : text.toUpperCase().startsWith(wanted) ? 2 : 3);
  menu.listed = menu.choices.filter(({ text }) => text.toUpperCase().includes(wanted)).sort((a, b) => rank(a) - rank(b)).slice(0, 60);
  if (wanted && menu.choices.length && !menu.listed.some(({ text }) => text === typed)) menu.listed.push({ text: typed, isNew: true });
  $("choices").replaceChildren(...menu.listed.map((choice) => element(
    "div",
    { role: "option", onmousedown: (event) => (event.preventDefault(), takeChoice(choice.text)) },
    isolated(choice.text),
    element("span", { className: "note" }, choice.isNew ? "as typed" : choice.chance === undefined ? "" : percent(choice.chance)),
  )));
  markChoice(menu.isFresh && typed ? menu.listed.findIndex(({ text }) => text === typed) : 0);
}

function markChoice(at) {
  menu.at = at;
  [...$("choices").children].forEach((each, number) => (each.ariaSelected = String(number === at)));
  $("choices").children[at]?.scrollIntoView({ block: "nearest" });
}

function takeChoice(text) {
  const { take } = menu;
  closeMenu();
  take(text);
}

$("typed").oninput = () => {
  menu.isFresh = false;
  listChoices();
};
$("typed").onblur = () => document.hasFocus() && closeMenu();
$("typed").onkeydown = (event) => {
  if (event.isComposing) return;
  const choice = menu.listed[menu.at]?.text ?? $("typed").value.trim();
  const keys = {
    Enter: () => takeChoice(choice),
    Escape: closeMenu,
    ArrowDown: () => markChoice(Math.min(menu.at + 1, menu.listed.length - 1)),
    ArrowUp: () => markChoice(Math.max(menu.at - 1, 0)),
    Tab: () => (($("typed").value = choice), $("typed").oninput()),
  };
  event.stopPropagation();
  if (!keys[event.key]) return;
  event.preventDefault();
  menu.hasMoved = true;
  keys[event.key]();
};
