// Talking to the station, and the forms that post to it.

export const element = (id) => document.getElementById(id);
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export function showError(text) {
  element("error").textContent = text ?? "";
  element("error").hidden = !text;
}

export function beep() {
  const audio = new AudioContext();
  const tone = new OscillatorNode(audio, { frequency: 220 });
  tone.connect(audio.destination);
  tone.onended = () => audio.close();
  tone.start();
  tone.stop(0.3);
}

// The station is running, but says why it cannot store anything now.
export class Unavailable extends Error {}

// Resolves to the answer, or to {error} for a refusal. Rejects where trying again may help.
export async function call(url, body, seconds = 600) {
  const isFile = body instanceof Blob;
  const response = await fetch(url, {
    method: body === undefined ? "GET" : "POST",
    headers: { "X-Rotorqc": "1", "Content-Type": isFile ? "application/octet-stream" : "application/json" },
    body: isFile || body === undefined ? body : JSON.stringify(body),
    signal: AbortSignal.timeout(1000 * seconds),
  });
  if (response.status === 401) location.reload();
  const answer = await response.json().catch(() => null);
  if (response.status === 503 && answer?.error) throw new Unavailable(answer.error);
  if (response.status === 401 || response.status > 500) throw new Error(response.statusText);
  return answer ?? { error: `${response.status} ${response.statusText}` };
}

// The same, for what is not tried again: every failure becomes {error}.
export function callOnce(url, body) {
  return call(url, body).catch((failure) => ({
    error: failure instanceof Unavailable ? failure.message : document.body.dataset.failed,
  }));
}

// The name that signs records where nobody signs in. The browser remembers it.
const nameField = element("operator");
if (nameField) {
  nameField.value = localStorage.operator ?? "";
  nameField.addEventListener("input", () => (localStorage.operator = nameField.value));
}
export const operator = () => nameField?.value ?? "";

export function showRefusal(text) {
  showError(text);
  if (text && nameField && !nameField.value) nameField.focus();
}

// A wedge or a scanner may end its line with Tab instead of Enter.
export function submitOnTab(input) {
  input.addEventListener("keydown", (event) => {
    if (event.key === "Tab" && !event.shiftKey && input.value.trim()) {
      event.preventDefault();
      input.form.requestSubmit();
    }
  });
}

// A wedge types wherever the focus is. Keys that would be lost go to this input.
export function catchStrayKeys(input) {
  document.addEventListener("keydown", (event) => {
    const isText = event.key?.length === 1 && event.key !== " " && !event.altKey && !event.ctrlKey;
    if (isText && !document.activeElement.matches("input, select, dialog, dialog *")) input.focus();
  });
}

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (!form.dataset.post) return;
  event.preventDefault();
  if (form.ariaBusy) return; // a second click must not make a second order
  form.ariaBusy = "true";
  const fields = Object.fromEntries(new FormData(form, event.submitter));
  const answer = await callOnce(form.dataset.post, { ...fields, operator: operator() });
  showRefusal(answer.error);
  if (answer.go) location.assign(answer.go);
  else if ("reload" in form.dataset && !answer.error) location.reload();
  else form.ariaBusy = null;
  if ("once" in form.dataset && !answer.error) {
    form.querySelector("output").textContent = answer.message;
    form.querySelector("button").remove();
  }
});

// A dropped file must never replace the page.
for (const name of ["dragover", "drop"]) document.addEventListener(name, (event) => event.preventDefault());
