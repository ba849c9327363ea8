// Tell sizemort what was done, and show what it sends back. The page itself keeps no choices.
const byId = (id) => document.getElementById(id);
const isText = (element) => element.matches("input[type=text], textarea");
const parts = {}, stale = new Set();
let visit, focus, count = 0, unanswered = [];
let isMoving = false; // a key is moving through a list
let undecided = null; // the list that was so moved, whose entry counts only on Enter or on leaving

function act(...action) {
  unanswered.push([++count, ...action]);
  document.body.dataset.waiting = "";
  Shiny.setInputValue("actions", unanswered, { priority: "event" });
}

// Send a field's action with its value. An entry of a list may have an action of its own.
function send(field) {
  const own = field.selectedOptions?.[0]?.dataset.act, value = field.type === "checkbox" ? field.checked : field.value;
  const action = JSON.parse(own ?? field.dataset.act ?? "null");
  undecided = null;
  stale.add(Object.keys(parts).find((id) => byId(id).contains(field)));
  if (own || field.type === "radio") act(...action);
  else if (action && (value !== "" || field.closest(".field"))) act(...action, value);
}

// The page waits until sizemort has heard its latest action, or it would undo what was just typed.
Shiny.addCustomMessageHandler("page", (message) => {
  Object.assign(parts, message.parts);
  for (const id in message.parts) stale.add(id);
  // News that this tab did not just ask for must not take the keyboard from a field.
  const isAsked = unanswered.some(([, name]) => name !== "type");
  const isBusy = !isAsked && document.activeElement.matches("[type=text], textarea, select");
  visit = message.visit;
  if (message.focus && !isBusy) focus = message.focus;
  unanswered = unanswered.filter(([number]) => number > message.handled);
  if (unanswered.length) return;
  const active = document.activeElement;
  const isLeftAlone = (field, wanted) =>
    field === undecided || (field.name && field.name === undecided?.name) ||
    (field === active && wanted.hasAttribute("data-waits")) ||
    (field.form && field.defaultValue === wanted.defaultValue);
  for (const id of stale) update(byId(id), parts[id], isLeftAlone);
  stale.clear();
  delete document.body.dataset.waiting;
  if (focus) goTo(focus);
  else if (!active.isConnected) byId(active.id)?.focus({ preventScroll: true });
  focus = null;
});

function goTo(id) {
  for (let fold = byId(id)?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  byId(id)?.focus({ preventScroll: true });
  byId(id)?.scrollIntoView({ block: id === "answer" || id === "chosen" ? "start" : "center" });
}

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  isMoving = !event.altKey && !["Enter", " ", "Tab"].includes(key);
  if (target === undecided && (key === "Enter" || (key === " " && target.type === "radio"))) {
    event.preventDefault();
    send(target);
  } else if (key === "Enter" && target.matches("#understood input, #questions input, #questions select") && !event.isComposing) {
    event.preventDefault();
    act("fit");
  }
});
for (const name of ["keyup", "pointerdown"]) document.addEventListener(name, () => (isMoving = false));
document.addEventListener("focusout", ({ target, relatedTarget }) => {
  if (target === undecided && !(target.name && target.name === relatedTarget?.name)) send(target);
});
document.addEventListener("change", ({ target }) => {
  if (!target.matches("select, [type=radio], [type=checkbox]")) return;
  if (isMoving && target.type !== "checkbox") undecided = target;
  else send(target);
});
document.addEventListener("input", ({ target }) => isText(target) && target.dataset.act && send(target));
document.addEventListener("submit", (event) => {
  event.preventDefault();
  act(...JSON.parse(event.target.dataset.act), event.target.elements[0].value);
});
document.addEventListener("click", (event) => {
  const { target } = event;
  if (target.matches("a[href='#']")) event.preventDefault();
  if (target.matches(":is(button, a)[data-act]")) act(...JSON.parse(target.dataset.act));
  else if (target.dataset.goesTo) goTo(target.dataset.goesTo);
  else if (target.id === "paste") {
    act("paste", byId("cells").value);
    byId("cells").value = "";
  } else if (target.dataset.copy) {
    navigator.clipboard.writeText(byId(target.dataset.copy).textContent);
    target.textContent = "Copied";
  }
});

$(document).on("shiny:disconnected", () => {
  byId("ended").hidden = false;
  setInterval(() => fetch(".").then((answer) => answer.ok && location.reload(), () => {}), 1500);
});
