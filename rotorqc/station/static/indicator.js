// Listening to a gauge's serial indicator.

import { callOnce, element, pause, showError } from "./forms.js";

export async function requestReading(gauge) {
  showError((await callOnce(`/indicator?${new URLSearchParams({ gauge })}`, {})).error);
}

// `wanted` gives the name of the gauge to listen to now, or null. `send` gets an action and its fields.
export async function listen(wanted, send) {
  let heard = {};
  for (;;) {
    // A value that arrived while the page was not listening is not for the rotor in the gauge now.
    const gauge = wanted();
    const query = new URLSearchParams({ gauge, run: heard.run, after: heard.latest });
    heard = gauge === null ? {} : await callOnce(`/indicator?${query}`);
    const fault = heard.fault ?? heard.error;
    element("fault").textContent = fault ?? "";
    element("fault").hidden = !fault;
    element("fault").dataset.listening = Boolean(heard.run);
    for (const { number, reading, shown, at } of heard.events ?? []) {
      const token = `${heard.run}-${number}`;
      if (reading === null) send("undo", { token });
      else send("indicator", { token, text: reading, shown, at: String(at) });
    }
    if (!heard.run) await pause(200);
  }
}
