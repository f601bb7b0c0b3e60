// Talking to the station, and the forms that post to it.

export function showError(text) {
  const error = document.getElementById("error");
  error.textContent = text ?? "";
  error.hidden = !text;
}

// Resolves to the answer, or to {error} for a refusal. Rejects where trying again may help.
export async function call(url, body) {
  const isFile = body instanceof Blob;
  const response = await fetch(url, {
    method: body === undefined ? "GET" : "POST",
    headers: { "X-Rotorqc": "1", "Content-Type": isFile ? "application/octet-stream" : "application/json" },
    body: isFile || body === undefined ? body : JSON.stringify(body),
    signal: AbortSignal.timeout(isFile ? 300000 : 15000),
  });
  if (response.status === 401) location.reload();
  if (response.status === 401 || response.status > 500) throw new Error(response.statusText);
  return response.json().catch(() => ({ error: `${response.status} ${response.statusText}` }));
}

const operator = document.getElementById("operator");
if (operator) {
  operator.value = localStorage.operator ?? "";
  operator.addEventListener("input", () => (localStorage.operator = operator.value));
}

for (const form of document.querySelectorAll("form[data-post]")) {
  // A scanner ends each serial with Enter: go on to the field that is still empty.
  form.addEventListener("invalid", (event) => { event.preventDefault(); form.querySelector(":invalid").focus(); }, true);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const fields = { ...Object.fromEntries(new FormData(form)), operator: operator?.value ?? "" };
    const answer = await call(form.dataset.post, fields).catch(() => ({ error: document.body.dataset.failed }));
    showError(answer.error);
    if ("reload" in form.dataset) return answer.error || location.reload();
    form.reset();
    form.querySelector("output").textContent = answer.message ?? "";
    form.querySelector("input[required]")?.focus();
    if ("once" in form.dataset && !answer.error) form.querySelector("button").remove();
  });
}
