// Requests to the HTTP API, which is all that the page knows of the platform.
import { say } from "./dom.js";

export const session = {
  token: sessionStorage.getItem("token"),
  onChange() {},
  use(token) {
    this.token = token;
    if (token) sessionStorage.setItem("token", token);
    else sessionStorage.removeItem("token");
    this.onChange();
  },
};

export const trouble = (text) => say(document.querySelector("#trouble"), text);
export const campaignPath = (id) => `campaigns/${encodeURIComponent(id)}`;
export const campaignLink = (id) => `#/${campaignPath(id)}`;

export async function request(path, options = {}) {
  const headers = { Authorization: `Bearer ${session.token}`, ...options.headers };
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw new Error("Routeyard cannot be reached. Is it running?");
  });
  if (response.ok) return response;
  if (response.status === 401 && session.token) {
    session.use(null);
    trouble("That token is wrong.");
  }
  const refusal = await response.json().catch(() => ({}));
  throw Object.assign(new Error(refusal.detail ?? `The server answered ${response.status}.`), { status: response.status });
}

export const get = async (path) => (await request(path)).json();
export const post = async (path, body) => (await request(path, { method: "POST", body })).json();

export function sendJson(method, path, value) {
  return request(path, { method, body: JSON.stringify(value), headers: { "Content-Type": "application/json" } });
}

// Blank values are left out, so that the server's defaults apply.
export function withFields(body, values) {
  for (const [name, value] of Object.entries(values)) if (value !== "") body.append(name, value);
  return body;
}

// A plain link cannot carry the token, so a file is fetched first.
export async function download(path, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await request(path)).blob());
  link.download = name.replace(/[^\p{L}\p{N} ._-]|^\.+/gu, "_");
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Calls `look` until `signal` aborts. It gives the milliseconds to the next call.
// The function returned looks again at once. Calls never overlap.
export function poll(signal, look) {
  let timer;
  let queue = Promise.resolve();
  async function once() {
    clearTimeout(timer);
    if (signal.aborted) return;
    let wait = 2000;
    try {
      wait = await look();
      if (!signal.aborted) trouble("");
    } catch (error) {
      if (!signal.aborted) trouble(error.message);
    }
    if (wait) timer = setTimeout(again, wait);
  }
  const again = () => (queue = queue.then(once));
  again();
  return again;
}
