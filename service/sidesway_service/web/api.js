// The public API. A refusal is thrown as an Error with the problem's `status` and `errors`; status 0 is no answer.
"use strict";

(() => {
  const KEY = "sidesway-key";
  const refusal = (message, status, errors = []) => Object.assign(new Error(message), { status, errors });

  async function send(method, path, body, signal) {
    const key = sessionStorage.getItem(KEY);
    const headers = key ? { Authorization: `Bearer ${key}` } : {};
    if (body !== undefined && !(body instanceof FormData)) {
      headers["Content-Type"] = "application/json";
      if (typeof body !== "string") body = JSON.stringify(body);
    }
    let response;
    try {
      response = await fetch(Sidesway.address(path), { method, headers, body, signal });
    } catch (error) {
      throw signal?.aborted ? error : refusal("The service does not answer.", 0);
    }
    if (response.ok) return response;
    if (response.status === 401 && Sidesway.askForKey) {
      // Another request may have got the key meanwhile.
      if (sessionStorage.getItem(KEY) === key) sessionStorage.setItem(KEY, await Sidesway.askForKey(key !== null));
      return send(method, path, body, signal);
    }
    const problem = await response.json().catch(() => ({}));
    throw refusal(problem.detail ?? `The service answered ${response.status}.`, response.status, problem.errors);
  }

  Sidesway.api = {
    get: async (path, signal) => (await send("GET", path, undefined, signal)).json(),
    /** The body is JSON text, a value to send as JSON, or a FormData. */
    post: async (path, body, signal) => (await send("POST", path, body, signal)).json(),
    delete: (path) => send("DELETE", path),
    /** A plain link could not carry the key. */
    download: async (path, name) => Sidesway.save(await (await send("GET", path)).blob(), name),
    hasKey: () => sessionStorage.getItem(KEY) !== null,
    forgetKey: () => sessionStorage.removeItem(KEY),
  };

  Sidesway.save = (blob, name) => {
    const href = URL.createObjectURL(blob);
    Sidesway.el("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
})();
