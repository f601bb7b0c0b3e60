// The planner's page: the progress of a long matching, and importing files.

import { takeFiles } from "./files.js";
import { callOnce, element, pause, showError } from "./forms.js";

// An order takes the pairs that are shown, so it waits until changed choices are matched.
element("matching").addEventListener("input", () => {
  if (element("order")) [element("order").hidden, element("match-first").hidden] = [true, false];
});

const working = element("working");
while (working) {
  const answer = await callOnce(working.dataset.progress);
  showError(answer.error);
  if (answer.done) {
    location.replace(working.dataset.done);
    break;
  }
  working.querySelector("progress").value = (answer.step ?? 0) - 0.5;
  working.querySelectorAll("li").forEach((step, n) => step.classList.toggle("now", n + 1 === answer.step));
  await pause(400);
}

if (element("import")) {
  takeFiles(element("import").dataset.address, (_, hasErrors) => {
    const again = new URL(location);
    again.searchParams.set("again", "1");
    if (!hasErrors) location.assign(again);
  });
}
