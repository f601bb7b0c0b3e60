// A dropped file is first shown as it was understood, and is stored only on a yes.

import { callOnce, element, operator, showRefusal } from "./forms.js";

async function offer(address, file) {
  const dialog = element("preview");
  const [form, content, progress] = ["form", ".content", "progress"].map((part) => dialog.querySelector(part));
  const limits = element("file").dataset;
  if (file.size > limits.limit * 1e6) return { error: `${file.name}: ${limits.tooLarge}` };

  async function send(url) {
    content.replaceChildren();
    [progress.hidden, form.hidden] = [false, true];
    dialog.showModal();
    const answer = await callOnce(url, file);
    [progress.hidden, form.hidden] = [true, false];
    return answer;
  }

  form.reset();
  dialog.querySelector("h2").textContent = file.name;
  for (;;) {
    // The file is stored with the very options that the preview had.
    const url = new URL(address, location);
    for (const [key, value] of [...new FormData(form), ["name", file.name], ["operator", operator()]]) {
      if (value) url.searchParams.set(key, value);
    }
    const answer = await send(`${url}&preview`);
    if (!dialog.open) return {};
    if (answer.error) {
      content.append(Object.assign(document.createElement("p"), { className: "alarm", textContent: answer.error }));
    } else {
      content.innerHTML = answer.preview;
    }
    form.querySelector("details").open ||= Boolean(answer.error);
    form.querySelector("[value=yes]").hidden = Boolean(answer.error);
    dialog.returnValue = "no";
    dialog.focus(); // not a button: an Enter from the wedge must not say yes
    await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
    if (dialog.returnValue === "no") return {};
    if (dialog.returnValue === "yes") {
      const stored = await send(url);
      await new Promise((resolve) => {
        if (!dialog.open) return resolve();
        dialog.addEventListener("close", resolve, { once: true });
        dialog.close();
      });
      return { ...stored, stored: !stored.error };
    }
  }
}

// `onStored` gets the station's answer to the last file that was stored.
export function takeFiles(address, onStored) {
  async function take(files) {
    const answers = [];
    for (const file of files) answers.push(await offer(address, file));
    element("file").value = "";
    const errors = answers.flatMap((answer) => answer.error ?? []);
    const last = answers.findLast((answer) => answer.stored);
    if (last) onStored(last, errors.length > 0);
    // A click on the file's label leaves the caret there, and a wedge's keys would be lost.
    document.activeElement.blur();
    getSelection().removeAllRanges();
    element("line")?.focus();
    showRefusal(errors.join("\n"));
  }
  element("file").addEventListener("change", (event) => take([...event.target.files]));
  document.addEventListener("drop", (event) => element("preview").open || take([...event.dataTransfer.files]));
  // The tick changes the verdicts, so they are shown anew before anything is stored.
  element("preview").querySelector("[name=remeasured]").addEventListener("change", () => element("preview").close("again"));
  element("preview").addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    event.stopPropagation(); // it must not also leave the rotor in the gauge
    element("preview").close("no");
  });
}
