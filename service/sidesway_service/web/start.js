// Shows the view that the address names, and asks for a key when the service wants one.
"use strict";

(() => {
  const { el, address, api, views } = Sidesway;
  const { ask, failure, field, notice } = Sidesway.widgets;
  const forget = document.getElementById("forget-key");
  let asking = null;

  async function enterKey(wasRefused) {
    const input = el("input", { type: "password", required: true, pattern: "\\s*[!-~]+\\s*", title: "ASCII, with no spaces" });
    const content = [
      wasRefused && notice("bad", "That is not one of this service's keys."),
      el("p", {}, "Whoever runs the service can give you one. It is kept until you close this tab."),
      field("API key", input),
    ];
    if (!(await ask("This service needs a key", content, "Continue"))) {
      throw Object.assign(new Error("This service needs a key. Reload the page to enter one."), { status: 401 });
    }
    forget.hidden = false;
    return input.value.trim();
  }

  Sidesway.askForKey = (wasRefused) => (asking ??= enterKey(wasRefused).finally(() => (asking = null)));
  forget.hidden = !api.hasKey();
  forget.addEventListener("click", () => (api.forgetKey(), location.reload()));

  // By this time every script has run, in whatever order they are listed.
  document.addEventListener("DOMContentLoaded", () => {
    const main = document.querySelector("main");
    const [, section = "", id] = Sidesway.ownPath().split("/");
    [...document.querySelectorAll("nav a")].find((link) => link.pathname === address(`/${section}`)).ariaCurrent = "page";
    views[id ? "job" : section || "examples"](main, id).catch((error) => main.append(failure(error)));
  });
})();
