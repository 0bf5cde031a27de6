// The server draws everything. This asks for it, and keeps the view in the page's address.
"use strict";

const form = document.getElementById("query");
const main = document.querySelector("main");
const find = (selector) => main.querySelector(selector);
const all = (selector) => [...main.querySelectorAll(selector)];
// A change to one of these parameters leaves the others that are listed without meaning.
const OUTDATES = {
  input: ["rank", "node", "span", "edges", "rule"],
  strict: ["rank", "node", "span", "edges", "rule"],
  rank: ["node"],
  item: ["decisions", "span", "wide"],
  tab: ["span"],
};
const LEAST_READABLE_ZOOM = 0.65;
const MILLISECONDS_BETWEEN_CHECKS = 400;
let server = {};
let view = {};
let shown = 0; // Counts the views, so that a late answer for an earlier one is dropped.
let zoom = null; // Zero fits each picture to the page. So does null, as far as it stays readable.

const tab = () => view.tab ?? (server.treebanks && !view.input ? "treebank" : "analyses");
const isBusy = () => main.ariaBusy === "true";

async function post(path, parameters) {
  const response = await fetch(path, { method: "POST", body: new URLSearchParams(parameters) });
  const answer = await response.json().catch(() => ({ description: response.statusText }));
  if (!response.ok) throw new Error(answer.description || answer.title);
  return answer;
}

async function ask(path, parameters) {
  const asked = shown;
  const answer = post(path, parameters);
  await Promise.allSettled([answer]);
  return asked === shown ? answer : new Promise(() => {});
}

function showFault(text) {
  Object.assign(document.getElementById("fault"), { textContent: text, hidden: !text });
}

// The frame

function remember(changes, isNew = false) {
  for (const [name, value] of Object.entries(changes)) {
    if (value !== (view[name] ?? "")) OUTDATES[name]?.forEach((other) => delete view[other]);
  }
  view = Object.fromEntries(Object.entries({ ...view, ...changes }).filter(([, value]) => value));
  const address = "?" + new URLSearchParams(view);
  history[isNew ? "pushState" : "replaceState"](null, "", address);
  Object.assign(document.getElementById("link"), { href: address, hidden: false });
  document.body.classList.toggle("rules", Boolean(view.rules));
}

function go(changes) {
  remember(changes, ["tab", "input", "item", "name"].some((name) => name in changes));
  return show();
}

async function show() {
  ++shown;
  form.input.value = view.input ?? "";
  form.elements.name.value = view.name ?? "";
  form.results.value = view.results ?? 5;
  for (const box of [form.rules, form.strict]) box.checked = Boolean(view[box.name]);
  for (const each of form.querySelectorAll("[data-tabs]")) each.hidden = !each.dataset.tabs.includes(tab());
  for (const each of document.querySelectorAll("nav button")) each.ariaPressed = each.dataset.set === `tab=${tab()}`;
  main.ariaBusy = "true";
  try {
    await showTab();
    showFault(server.error);
  } catch (error) {
    main.textContent = error.message;
  }
  main.ariaBusy = "false";
}

async function showTab() {
  if (tab() === "lookup") return fill(view.name ? await ask("lookup", view) : { html: "" });
  if (tab() === "treebank") return showItem();
  if (!view.input) return fill(await ask("examples", {}));
  if (tab() === "chart") return fill(await ask("chart", view));
  const answer = await ask("view", view);
  fill(answer);
  const more = [showSign()];
  if (answer.status !== "parsed") more.push(showExplanation());
  if (answer.generates && find("#mrs")) more.push(showParaphrases());
  Promise.allSettled(more);
}

function fill(answer) {
  main.innerHTML = answer.html;
  fitPictures();
}

function fitPictures() {
  for (const frame of all(".hw-scroll")) {
    const picture = frame.firstElementChild;
    picture.style.zoom = 1;
    const fitting = Math.min(1, (frame.clientWidth - 2) / picture.getBoundingClientRect().width);
    picture.style.zoom = zoom === null ? Math.max(fitting, LEAST_READABLE_ZOOM) : zoom || fitting;
  }
}

function changeZoom(factor) {
  zoom = Math.min(3, factor * (find(".hw-scroll > *")?.style.zoom ?? 1));
  fitPictures();
}

// The server compiles the grammar again when one of its files has changed.
async function watchGrammar() {
  const state = await post("state", {}).catch(() => server);
  if (state.version !== server.version) {
    server = state;
    remember({ edges: "", rule: "" });
    await show();
  }
  setTimeout(watchGrammar, MILLISECONDS_BETWEEN_CHECKS);
}

// Analyses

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

async function download(file) {
  const { text } = await post("export", { ...view, file });
  const href = URL.createObjectURL(new Blob([text]));
  Object.assign(document.createElement("a"), { href, download: file }).click();
  URL.revokeObjectURL(href);
}

// Marks the words of the relation, the arc or the discriminant that is pointed at.
function mark(target) {
  const ends = (target?.closest("[data-marks]")?.dataset.marks ?? "").split(" ").map(Number);
  const overlaps = (start, end) => ends.some((from, i) => i % 2 === 0 && from < end && start < ends[i + 1]);
  all("#sentence span").forEach((letter, at) => letter.classList.toggle("marked", overlaps(at, at + 1)));
  for (const word of all("[data-word]")) {
    word.classList.toggle("marked", overlaps(...word.dataset.word.split(" ").map(Number)));
  }
  const [start, end] = (target?.closest("[data-span]")?.dataset.span ?? "0 0").split(" ").map(Number);
  all("[data-vertex]").forEach((word, at) => word.classList.toggle("marked", start <= at && at < end));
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

// Treebanking

const decisions = () => JSON.parse(find("#treebank").dataset.decisions);
const decide = (list) => go({ decisions: JSON.stringify(list), span: "" });
const chosenSpan = () => view.span?.split("-").map(Number);

async function showItem() {
  const answer = await ask("item", view);
  fill(answer);
  view = { ...view, tab: "treebank", item: find("#treebank").dataset.item, input: answer.text };
  remember({});
  find("#discriminants li")?.classList.add("current");
}

async function save(verdict) {
  main.ariaBusy = "true";
  try {
    const { next } = await post(verdict, { ...view, decisions: JSON.stringify(decisions()) });
    go({ item: next, decisions: "", span: "", wide: "" });
  } finally {
    if (find("#treebank").dataset.item === view.item) main.ariaBusy = "false";
  }
}

function moveAmongDiscriminants(step) {
  const rows = all("#discriminants li");
  const next = rows[rows.indexOf(find(".current")) + step];
  if (!next) return;
  find(".current").classList.remove("current");
  next.classList.add("current");
  next.scrollIntoView({ block: "nearest" });
  mark(next);
}

function moveSpan(step, isExtending) {
  const last = all("[data-vertex]").length;
  const within = (vertex, least) => Math.max(least, Math.min(last - 1 + least, vertex));
  let [start, end] = chosenSpan() ?? [-1, 0];
  if (isExtending && view.span) end = Math.max(start + 1, within(end + step, 1));
  else [start, end] = [within(start + step, 0), within(start + step + 1, 1)];
  go({ span: `${start}-${end}` });
}

// The first click chooses a word, and the second the span from that to another.
function chooseWord(vertex) {
  const [start, end] = chosenSpan() ?? [];
  if (start === vertex && end === vertex + 1) return go({ span: "" });
  const other = end - start === 1 ? start : vertex;
  go({ span: `${Math.min(other, vertex)}-${Math.max(other, vertex) + 1}` });
}

function pressKey(event) {
  const isTyping = event.target.matches("input:not([type=checkbox]), select");
  if (!find("#treebank") || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
  const moves = {
    ArrowDown: () => moveAmongDiscriminants(1),
    ArrowUp: () => moveAmongDiscriminants(-1),
    ArrowRight: () => moveSpan(1, event.shiftKey),
    ArrowLeft: () => moveSpan(-1, event.shiftKey),
  };
  const selector = { y: ".current .yes", n: ".current .no" }[event.key];
  const button = selector ? find(selector) : all("[data-key]").find((each) => each.dataset.key === event.key);
  if (!button && !moves[event.key]) return;
  event.preventDefault();
  // A key that is held down must not accept items that nobody has seen.
  if (!button) moves[event.key]();
  else if (!event.repeat) button.click();
}

// Events

// What a click does, by the data attribute of what was clicked.
const ACTIONS = {
  set: (changes) => go(Object.fromEntries(new URLSearchParams(changes))),
  rank: (rank) => go({ rank }),
  zoom: (factor) => changeZoom(Number(factor)),
  export: download,
  tag: followTag,
  vertex: (vertex) => chooseWord(Number(vertex)),
  add: (decision) => isBusy() || decide([...decisions(), JSON.parse(decision)]),
  drop: (at) => isBusy() || decide(decisions().toSpliced(Number(at), 1)),
  save: (verdict) => isBusy() || save(verdict),
  node: (node) => {
    if (find("#treebank")) return go({ span: node.split(" ", 2).join("-") });
    remember({ node });
    return showSign();
  },
};

document.addEventListener("click", async (event) => {
  const isPlain = !(event.ctrlKey || event.metaKey);
  if (event.target.matches(".hw-type") && !event.target.closest("summary")) {
    if (!event.target.textContent.startsWith('"')) go({ tab: "lookup", name: event.target.textContent });
  }
  const target = event.target.closest(Object.keys(ACTIONS).map((name) => `[data-${name}]`).join());
  if (!target || !isPlain) return;
  event.preventDefault();
  const name = Object.keys(ACTIONS).find((each) => each in target.dataset);
  try {
    await ACTIONS[name](target.dataset[name]);
  } catch (error) {
    showFault(error.message);
  }
});
document.addEventListener("submit", (event) => {
  event.preventDefault();
  const name = event.target.elements.name.value.trim().toLowerCase();
  if (event.target !== form) decide([...decisions(), [...chosenSpan(), [name], false, true]]);
  else if (tab() === "lookup") go({ name });
  else go({ tab: tab(), input: form.input.value, results: form.results.value });
});
document.addEventListener("change", ({ target }) => {
  if (target === form.rules) {
    remember({ rules: target.checked ? "1" : "" });
    fitPictures();
  } else if (target === form.strict) {
    go({ input: form.input.value, strict: target.checked ? "1" : "" });
  } else if (target.matches("select")) {
    go({ [target.name]: target.value });
  }
});
document.addEventListener("keydown", pressKey);
main.addEventListener("mouseover", (event) => mark(event.target));
addEventListener("resize", fitPictures);

function load() {
  view = Object.fromEntries(new URLSearchParams(location.search));
  remember({});
  return show();
}

addEventListener("popstate", load);
post("state", {}).then(async (state) => {
  server = state;
  document.querySelector("nav button").hidden = !server.treebanks;
  await load();
  if (server.watches) watchGrammar();
});
