// The server draws everything. This asks for it, and keeps the view in the page's address.
"use strict";

const form = document.forms[0];
const main = document.querySelector("main");
const find = (selector) => main.querySelector(selector);
const all = (selector) => [...main.querySelectorAll(selector)];
let view = {};
let shown = 0; // Counts the views, so that a late answer for an earlier one is dropped.

async function ask(path, parameters) {
  const asked = shown;
  const response = await fetch(path, { method: "POST", body: new URLSearchParams(parameters) });
  const answer = await response.json().catch(() => ({ description: response.statusText }));
  if (asked !== shown) return new Promise(() => {});
  if (!response.ok) throw new Error(answer.description || answer.title);
  return answer;
}

function remember(changes, isNew = false) {
  view = Object.fromEntries(Object.entries({ ...view, ...changes }).filter(([, value]) => value));
  const address = "?" + new URLSearchParams(view);
  history[isNew ? "pushState" : "replaceState"](null, "", address);
  Object.assign(document.getElementById("link"), { href: address, hidden: false });
  document.body.classList.toggle("rules", Boolean(view.rules));
}

async function show() {
  ++shown;
  try {
    const answer = await ask("view", view);
    main.innerHTML = answer.html;
    const more = [showSign()];
    if (answer.status !== "parsed") more.push(showExplanation());
    if (answer.generates && find("#mrs")) more.push(showParaphrases());
    await Promise.allSettled(more);
  } catch (error) {
    main.textContent = error.message;
  }
}

async function showSign() {
  const box = all("[data-node]").find((each) => each.dataset.node === view.node);
  if (!box) return;
  all(".chosen").forEach((each) => each.classList.remove("chosen"));
  box.classList.add("chosen");
  const [start, end, rule] = view.node.split(" ");
  const answer = await ask("sign", { ...view, start, end, rule });
  if (box.dataset.node === view.node) find("#sign").innerHTML = answer.html;
}

async function showExplanation() {
  const answer = await ask("explain", view);
  Object.assign(find("#explanation"), { textContent: answer.text, hidden: false });
}

async function showParaphrases() {
  const answer = await ask("generate", { input: find("#mrs").dataset.mrs, results: 5, mrs: "null" });
  for (const { surface } of answer.results) {
    const note = answer.status === "approximate" ? " (approximate)" : "";
    find("#paraphrases ul").appendChild(document.createElement("li")).textContent = surface + note;
    find("#paraphrases").hidden = false;
  }
}

// Marks the words of the relation or the arc that is pointed at.
function mark(target) {
  const ends = (target.closest("[data-marks]")?.dataset.marks ?? "").split(" ").map(Number);
  const overlaps = (start, end) => ends.some((from, i) => i % 2 === 0 && from < end && start < ends[i + 1]);
  all("#sentence span").forEach((letter, at) => letter.classList.toggle("marked", overlaps(at, at + 1)));
  for (const word of all("[data-word]")) {
    word.classList.toggle("marked", overlaps(...word.dataset.word.split(" ").map(Number)));
  }
}

// Marks every place of a reentrancy, and unfolds what hides them.
function followTag(tag) {
  for (const each of all(".hw-tag")) {
    if (!each.classList.toggle("marked", each.dataset.tag === tag)) continue;
    for (let above = each.closest("details"); above; above = above.parentElement.closest("details")) {
      above.open = true;
    }
  }
}

function load() {
  view = Object.fromEntries(new URLSearchParams(location.search));
  form.input.value = view.input ?? "";
  form.results.value = view.results ?? 5;
  form.rules.checked = Boolean(view.rules);
  if (!view.input) return main.replaceChildren();
  remember({});
  show();
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  remember({ input: form.input.value, results: form.results.value, rank: "", node: "" }, true);
  show();
});
form.rules.addEventListener("change", () => remember({ rules: form.rules.checked ? "1" : "" }));
main.addEventListener("mouseover", (event) => mark(event.target));
main.addEventListener("click", (event) => {
  const { rank, node, tag } = event.target.closest("[data-rank], [data-node], [data-tag]")?.dataset ?? {};
  if (rank) {
    remember({ rank, node: "" });
    show();
  } else if (node) {
    remember({ node });
    showSign().catch((error) => (find("#sign").textContent = error.message));
  } else if (tag) {
    event.preventDefault();
    followTag(tag);
  }
});
addEventListener("popstate", load);
load();
