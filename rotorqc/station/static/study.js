// A gauge study, one reading at a time. Earlier readings are not shown, so that they sway nobody.

import { beep, callOnce, catchStrayKeys, element, showError, submitOnTab } from "./forms.js";
import { listen, requestReading } from "./indicator.js";

const { gauge, leastInterval, tooSoon } = element("bench").dataset;
let taken;
let lastAt = 0;
let work = Promise.resolve(); // entries are sent one after another

async function deliver(action, fields) {
  const isTooSoon = fields.at && Math.abs(fields.at - lastAt) < leastInterval;
  lastAt = fields.at ?? 0;
  const answer = isTooSoon ? { error: tooSoon } : await callOnce(location.pathname, { action, taken, ...fields });
  showError(answer.error);
  if (answer.error) return beep();
  if (!answer.html) return location.reload();
  taken = answer.taken;
  element("bench").innerHTML = answer.html;
  element("line").focus();
}

const send = (action, fields = {}) => (work = work.then(() => deliver(action, fields)));

element("entry").addEventListener("submit", (event) => {
  event.preventDefault();
  const text = element("line").value.trim();
  element("line").value = "";
  if (text) send("enter", { text, at: String(Date.now() / 1000) });
  else if (gauge) requestReading(gauge);
});
element("undo").addEventListener("click", () => send("undo"));
document.addEventListener("keydown", (event) => event.key === "F2" && !event.repeat && send("undo"));
submitOnTab(element("line"));
catchStrayKeys(element("line"));
send("start");
if (gauge) listen(() => gauge, send);
