// The inspector's page. Each entry is kept in the browser, under a token of its own, until the
// station has acknowledged it. The station stores a token once, so sending it again is safe.

import { takeFiles } from "./files.js";
import { Unavailable, beep, call, catchStrayKeys, element, pause, showError, submitOnTab } from "./forms.js";
import { listen, requestReading } from "./indicator.js";

const random = () => crypto.getRandomValues(new Uint32Array(3)).join("-");
const hash = (text) => [...text].reduce((sum, sign) => (sum * 31 + sign.codePointAt(0)) >>> 0, 7);
const READING = /^[-+−]? *(\d{0,3}[.,юб]\d+|0) *\D{0,4}$/;

// Each registered gauge has a desk of its own, so one browser can serve several at once.
const gauge = new URLSearchParams(location.search).get("gauge");
const own = gauge ? `-${hash(gauge)}` : "";
const desk = `/desk/${(localStorage.desk ??= random())}${own}`;
const url = gauge ? `${desk}?${new URLSearchParams({ gauge })}` : desk;
const queue = JSON.parse(localStorage[`queue${own}`] ?? "[]").map((entry) => ({ ...entry, late: "1" }));
const keep = () => (localStorage[`queue${own}`] = JSON.stringify(queue));
let view = {};
let sending = false;
let offline = false;
let stale = false; // another tab changed the set-up, and nothing is sent until Esc

function show(answer) {
  view = answer;
  element("desk").innerHTML = view.html;
  element("entry").hidden = view.step === "setup";
  element("keys").hidden = view.step === "setup" && !Number(view.setup);
  document.body.dataset.step = view.step;
  document.body.dataset.method = view.by_hand ? "hand" : "gauge";
  (document.querySelector("#setup :is(select, input:not([type=hidden]))") ?? element("line")).focus();
}

async function persist(body) {
  for (;;) {
    try {
      const answer = await call(url, body, 30);
      offline = false;
      return answer;
    } catch (failure) {
      offline = true;
      for (const entry of queue) entry.late = "1";
      const cause = failure instanceof Unavailable ? `${failure.message}\n` : "";
      showError(cause + document.body.dataset.offline);
      await pause(500);
    }
  }
}

// The rotors whose entries were lost stay on the screen, even over a reload, until they are seen.
function showLost(serials = []) {
  const all = [...new Set([...JSON.parse(localStorage[`lost${own}`] ?? "[]"), ...serials])];
  localStorage[`lost${own}`] = JSON.stringify(all);
  element("lost").hidden = !all.length;
  element("lost").querySelector("span").textContent = `${element("lost").dataset.text} ${all.join(", ")}`;
}

const isSerial = (entry) => entry.action === "enter" && Boolean(entry.text) && !READING.test(entry.text);

// Nobody saw this entry fail, so those after it would land on the wrong positions. They are left
// out as far as the next serial, where the queue goes on.
function skipToNextRotor(failed, inGauge) {
  const next = queue.findIndex(isSerial);
  const skipped = queue.splice(0, next < 0 ? queue.length : next);
  if (skipped.length || next >= 0) showLost([inGauge, isSerial(failed) && failed.text].filter(Boolean));
  if (next >= 0 && view.step === "held") queue.unshift({ token: random(), action: "cancel", late: "1" });
}

async function deliver(entry) {
  const before = view;
  entry.place ??= view.place;
  keep();
  const answer = await persist(entry);
  queue.shift();
  show(answer.error ? await persist() : answer);
  showError(answer.noticed ? null : answer.error);
  const hasFailed = answer.error ? !answer.harmless : view.step === "held" && before.step !== "held";
  if (answer.error || hasFailed) beep();
  stale = Boolean(answer.stale);
  if (stale) showLost(queue.splice(0).concat(entry).filter(isSerial).map(({ text }) => text));
  else if (hasFailed && entry.late) skipToNextRotor(entry, ["reading", "size"].includes(before.step) && before.serial);
  keep();
}

async function flush() {
  if (sending || !view.step) return;
  sending = true;
  while (queue.length) await deliver(queue[0]);
  sending = false;
}

function send(action, fields = {}) {
  if (stale && action !== "setup") {
    stale = action !== "cancel";
    return stale ? beep() : showError(null);
  }
  // An entry belongs to the set-up that the inspector could see, unless a new one is on its way.
  const seen = queue.some((entry) => entry.action === "setup") ? {} : { setup: view.setup };
  queue.push({ token: random(), action, ...seen, ...(offline && { late: "1" }), ...fields });
  keep();
  flush();
}

element("entry").addEventListener("submit", (event) => {
  event.preventDefault();
  const text = element("line").value.trim();
  element("line").value = "";
  if (text || view.step === "held") send("enter", { text, at: String(Date.now() / 1000) });
  else if (view.input === "serial") requestReading(view.gauge);
  else if (view.input === "simulated") send("enter", { text });
});

element("desk").addEventListener("submit", (event) => {
  event.preventDefault();
  send(event.target.id === "setup" ? "setup" : "alarm", Object.fromEntries(new FormData(event.target)));
});

document.addEventListener("click", (event) => {
  const action = event.target.closest("[data-action]")?.dataset.action;
  if (action) send(action);
});

element("lost").querySelector("button").addEventListener("click", () => {
  localStorage.removeItem(`lost${own}`);
  showLost();
  element("line").focus();
});

document.addEventListener("keydown", (event) => {
  if (element("preview").open) return;
  const button = document.querySelector(`[data-key="${CSS.escape(event.key ?? "")}"]`);
  if (button) {
    event.preventDefault();
    if (!event.repeat) button.click();
  } else if (event.key === "Enter" && event.repeat) {
    event.preventDefault(); // a pedal held down is one reading
  }
});

submitOnTab(element("line"));
catchStrayKeys(element("line"));
takeFiles(`${desk}/file`, show);
showLost();
show(await persist());
showError(null);
flush();
listen(() => (view.input === "serial" && view.step !== "setup" ? view.gauge : null), send);
