// The front page: each example with its frame, one click from its results.
"use strict";

(() => {
  const { el, address, api } = Sidesway;
  const { action, analysisName, submit } = Sidesway.widgets;
  const FIRST = ["checks", "portal", "suite", "ida"];
  const rank = ({ name }) => (FIRST.includes(name) ? FIRST.indexOf(name) : FIRST.length);

  function card({ name, about, analysis }) {
    const path = `/v1/examples/${encodeURIComponent(name)}`;
    const sketch = el("div", { class: "sketch", inert: true });
    const messages = el("div");
    api.get(path).then(
      ({ model }) => model && sketch.append(Sidesway.drawFrame(model)),
      () => {}, // The card works without its picture.
    );
    const run = async () => submit(await api.get(path));
    return el(
      "li",
      { class: "card example", "data-example": name },
      sketch,
      el("p", { class: "muted" }, analysisName(analysis)),
      el("h2", {}, about),
      messages,
      el(
        "div",
        { class: "row" },
        action("Run", messages, run, { class: "primary", "aria-label": `Run: ${about}` }),
        el("a", { class: "button", href: address(`/editor?${new URLSearchParams({ example: name })}`), "aria-label": `Edit: ${about}` }, "Edit"),
      ),
    );
  }

  Sidesway.views.examples = async (main) => {
    main.append(
      el("h1", {}, "Shake a steel frame"),
      el("p", { class: "muted" }, "Run an example to see its results, or edit one into a frame of your own."),
    );
    const { examples } = await api.get("/v1/examples");
    main.append(el("ul", { class: "examples" }, examples.sort((a, b) => rank(a) - rank(b)).map(card)));
  };
})();
