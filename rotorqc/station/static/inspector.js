// The inspector's page. Each entry is kept in the browser, under a token of its own, until the
// station has acknowledged it; the station stores a token once, so sending it again is safe.

import { call, showError } from "./forms.js";

const element = (id) => document.getElementById(id);
const random = () => crypto.getRandomValues(new Uint32Array(3)).join("-");
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const url = `/desk/${(localStorage.desk ??= random())}`;
const queue = JSON.parse(localStorage.queue ?? "[]");
const keep = () => (localStorage.queue = JSON.stringify(queue));
const texts = element("file").dataset;
let view = {};
let sending = false;

function show(answer) {
  view = answer;
  element("desk").innerHTML = view.html;
  element("entry").hidden = view.step === "setup";
  element("keys").hidden = false;
  document.body.dataset.step = view.step;
  (document.querySelector("#setup select") ?? element("line")).focus();
}

function beep() {
  const audio = new AudioContext();
  const tone = new OscillatorNode(audio, { frequency: 220 });
  tone.connect(audio.destination);
  tone.onended = () => audio.close();
  tone.start();
  tone.stop(0.3);
}

async function persist(address, body) {
  for (;;) {
    try {
      return await call(address, body);
    } catch {
      showError(document.body.dataset.offline);
      await pause(500);
    }
  }
}

async function refuse(text) {
  show(await persist(url));
  showError(text);
  beep();
}

async function flush() {
  if (sending || !view.step) return;
  sending = true;
  while (queue.length) {
    queue[0].place ??= view.place;
    keep();
    const answer = await persist(url, queue[0]);
    // After a refusal, later entries would land on the wrong positions.
    const done = queue.splice(0, answer.error ? queue.length : 1);
    keep();
    if (answer.error) {
      await refuse(done.length > 1 ? `${answer.error} ${texts.dropped}` : answer.error);
    } else {
      show(answer);
      showError(null);
      if (view.step === "held") beep();
    }
  }
  sending = false;
}

function send(action, fields = {}) {
  queue.push({ token: random(), action, ...fields });
  keep();
  flush();
}

element("entry").addEventListener("submit", (event) => {
  event.preventDefault();
  const text = element("line").value.trim();
  element("line").value = "";
  if (text || view.step === "held") send("enter", { text });
  else if (view.input === "serial") call("/indicator", {}).catch(() => showError(document.body.dataset.failed));
  else if (view.input === "simulated") send("enter", { text });
});

element("desk").addEventListener("submit", (event) => {
  event.preventDefault();
  send("setup", Object.fromEntries(new FormData(event.target)));
});

for (const button of document.querySelectorAll("[data-action]")) {
  button.addEventListener("click", () => send(button.dataset.action));
}

document.addEventListener("keydown", (event) => {
  const button = document.querySelector(`[data-key="${CSS.escape(event.key ?? "")}"]`);
  if (button) {
    event.preventDefault();
    if (!event.repeat) button.click();
  } else if (event.key === "Enter" && event.repeat) {
    event.preventDefault(); // a pedal held down is one reading
  } else if (event.key?.length === 1 && !event.altKey && !event.ctrlKey && document.activeElement === document.body) {
    element("line").focus(); // a wedge types wherever the focus is
  }
});

async function upload(files) {
  const problems = [];
  for (const file of files) {
    const answer = file.size > texts.limit * 1e6
      ? { error: `${file.name}: ${texts.tooLarge}` }
      : await call(`${url}/file?name=${encodeURIComponent(file.name)}`, file).catch(() => ({ error: document.body.dataset.failed }));
    if (answer.error) problems.push(answer.error);
    else show(answer);
  }
  element("file").value = "";
  if (problems.length) await refuse(problems.join("\n"));
  else showError(null);
}

element("file").addEventListener("change", (event) => upload([...event.target.files]));
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  upload([...event.dataTransfer.files]);
});

async function listen() {
  let heard = {};
  for (;;) {
    const wanted = view.input === "serial";
    // A value that arrived while the page was not listening is not for the rotor in the gauge now.
    heard = wanted ? await call(`/indicator?run=${heard.run}&after=${heard.latest}`).catch(() => ({ fault: document.body.dataset.failed })) : {};
    element("fault").textContent = heard.fault ?? "";
    element("fault").hidden = !heard.fault;
    element("fault").dataset.listening = Boolean(heard.run);
    for (const { number, reading } of heard.events ?? []) {
      const token = `${heard.run}-${number}`;
      if (reading === null) send("undo", { token });
      else send("indicator", { token, text: reading });
    }
    if (!heard.run) await pause(300);
  }
}

show(await persist(url));
showError(null);
flush();
listen();
