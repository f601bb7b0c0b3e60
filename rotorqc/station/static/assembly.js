// The assembler's page: two scans, go or stop, and the motor's serial.

import { beep, callOnce, catchStrayKeys, element, operator, showError, showRefusal, submitOnTab } from "./forms.js";

const idle = element("bench").innerHTML;
const GAP = /^0[.,ю]\d+$/;
let state = {};
let work = Promise.resolve(); // scans are handled one after another

function show(step, changes = {}, html = undefined) {
  state = { step, ...changes };
  if (html) element("bench").innerHTML = html;
  element("prompt").textContent = element("prompt").dataset[step === "built" && element("feelers-due") ? "feelers" : step];
  element("override").hidden = step !== "question";
  element("no-serial").hidden = step !== "go";
  document.body.dataset.step = step;
  element("line").focus();
}

function refuse(text) {
  beep();
  showRefusal(text);
}

async function scan(...serials) {
  const query = new URLSearchParams([["design", element("design").value], ...serials.map((s) => ["serial", s])]);
  const answer = await callOnce(`/assembly/pair?${query}`);
  if (answer.error) {
    if (state.step === "second" || state.step === "first") show("first", {}, idle);
    beep();
    return showError(answer.error);
  }
  if (answer.answer === "first") return show("second", { first: serials[0] }, answer.html);
  if (answer.answer !== "go") beep();
  show(answer.answer === "stop" ? "first" : answer.answer, { build: answer.build }, answer.html);
}

async function build(serial) {
  const answer = await callOnce("/motors", { ...state.build, serial, operator: operator() });
  if (answer.error) {
    const before = state;
    await scan(before.build.inner, before.build.outer); // the pair may no longer be good
    if (state.step === "question" && before.build.reason) show("go", before);
    return refuse(answer.error);
  }
  show("built", { motor: answer.motor }, answer.html);
}

async function addGap(text) {
  const answer = await callOnce(`/motors/${state.motor}/gap`, { gap: text.replace("ю", "."), operator: operator() });
  if (answer.error) return refuse(answer.error);
  show("built", state, answer.html);
}

function enter(text) {
  showError(null);
  if (state.step === "go") return build(text);
  if (state.step === "built" && GAP.test(text)) return addGap(text);
  return state.step === "second" ? scan(state.first, text) : scan(text);
}

function clear() {
  showError(null);
  element("line").value = "";
  show("first", {}, idle);
}

element("entry").addEventListener("submit", (event) => {
  event.preventDefault();
  const text = element("line").value.trim();
  element("line").value = "";
  if (text) work = work.then(() => enter(text));
});
element("override").addEventListener("submit", (event) => {
  event.preventDefault();
  show("go", { build: { ...state.build, reason: event.target.reason.value } });
  event.target.reset();
});
element("no-serial").addEventListener("click", () => (work = work.then(() => state.step === "go" && build(""))));
element("clear").addEventListener("click", clear);
document.addEventListener("keydown", (event) => event.key === "Escape" && clear());
submitOnTab(element("line"));
catchStrayKeys(element("line"));
clear();
