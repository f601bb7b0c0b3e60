// The set-up pages: the company's logo, and the design's mesh, redrawn as its form is filled in.

import { callOnce, element, showError } from "./forms.js";

async function sendLogo(picture) {
  const answer = await callOnce("/set-up/logo", picture);
  showError(answer.error);
  if (!answer.error) location.reload();
}

element("logo")?.addEventListener("change", (event) => sendLogo(event.target.files[0]));
element("remove-logo")?.addEventListener("click", () => sendLogo(new Blob()));

const form = element("design");
let timer;
let latest = 0;

async function preview() {
  for (const label of form.querySelectorAll("[data-form]")) {
    label.hidden = label.dataset.form !== form.elements["inner.profile"].value;
  }
  const mine = ++latest;
  const answer = await callOnce("/set-up/design/preview", Object.fromEntries(new FormData(form)));
  if (mine !== latest) return; // the form has changed since
  showError(answer.error);
  element("mesh").innerHTML = answer.html ?? "";
}

if (form) {
  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(preview, 250);
  });
  // Enter in a field must not save a design that is half typed.
  form.addEventListener("keydown", (event) => event.key === "Enter" && event.target.matches("input") && event.preventDefault());
  element("mesh").addEventListener("submit", (event) => {
    event.preventDefault();
    for (const [name, value] of new FormData(event.target)) form.elements[name].value = value;
    form.elements["inner.pi_min"].focus();
  });
  preview();
}
