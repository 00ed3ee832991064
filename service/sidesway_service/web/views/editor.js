// The job's text beside its frame. The service checks it as it is typed, so the page has no rules of its own.
"use strict";

(() => {
  const { el, address, api, jsonText, widgets } = Sidesway;
  const { action, ask, count, notice } = widgets;
  const { at } = jsonText;
  const DRAFT = "sidesway-draft";
  const QUIET_MILLISECONDS = 400;

  /** The job, or null if the text is no JSON object. */
  function parse(text) {
    try {
      const job = JSON.parse(text);
      return job && typeof job === "object" && !Array.isArray(job) ? job : null;
    } catch {
      return null;
    }
  }

  /** Null if they cannot be read. */
  function motionsOf(job) {
    const motions = at(job, "motions");
    return Array.isArray(motions) ? motions : job && motions === undefined ? [] : null;
  }

  async function firstText() {
    const query = new URLSearchParams(location.search);
    const draft = sessionStorage.getItem(DRAFT);
    if (draft && !query.has("copy") && !query.has("example")) return draft;
    const named = encodeURIComponent(query.get("copy") ?? query.get("example") ?? "portal");
    return `${jsonText.layOut(await api.get(query.has("copy") ? `/v1/jobs/${named}/job` : `/v1/examples/${named}`))}\n`;
  }

  /** Gives whether the text will outlast a reload. */
  function keep(text) {
    try {
      sessionStorage.setItem(DRAFT, text);
      // Or a reload would fetch the original again.
      history.replaceState(null, "", address("/editor"));
      return true;
    } catch {
      sessionStorage.removeItem(DRAFT);
      return false;
    }
  }

  /** Editors on Windows also save UTF-16, and their own code page. */
  async function readText(file) {
    const bytes = new Uint8Array(await file.arrayBuffer());
    const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
    try {
      return new TextDecoder(encoding, { fatal: true }).decode(bytes);
    } catch {
      return new TextDecoder("windows-1252").decode(bytes);
    }
  }

  function faultsOf(error, text) {
    const faults = error.errors?.length ? error.errors : [{ pointer: "", detail: error.message }];
    const places = parse(text) && error.status === 422 ? jsonText.locate(text, faults.map(({ pointer }) => pointer)) : [];
    return faults.map((fault, index) => ({ ...fault, place: fault.pointer ? places[index] : jsonText.placeNamedIn(text, fault.detail) }));
  }

  Sidesway.views.editor = async (main) => {
    document.title = "Editor · Sidesway";
    const first = await firstText();
    const [messages, findings] = [el("div"), el("div", { class: "findings", role: "status" })];
    const pane = Sidesway.textPane(changed);
    const frame = Sidesway.framePane((pointer) => parse(pane.text) && pane.reveal(jsonText.locate(pane.text, [pointer])[0]));
    const records = Sidesway.recordsPane({ onAdd: addMotions, onRemove: removeMotion, openIfJob });
    let [timer, isChecking] = [0, false];

    function addMotions(motions) {
      const job = parse(pane.text);
      if (!job || motionsOf(job) === null) throw new Error("Correct the job's text first.");
      if (motions.length) pane.text = jsonText.append(pane.text, "motions", motions.map(({ name, id }) => ({ name, id })));
    }

    function removeMotion(index) {
      if (motionsOf(parse(pane.text))?.[index] !== undefined) pane.text = jsonText.remove(pane.text, "motions", index);
      records.show(motionsOf(parse(pane.text)));
    }

    /** Gives whether the file is a job. Records come as JSON too. */
    async function openIfJob(file) {
      const text = /\.json$/i.test(file.name) ? await readText(file) : "";
      if (!at(parse(text), "analysis")) return false;
      if (await ask("Open this job?", el("p", {}, `${file.name} will take the place of the text in the editor.`), "Open")) pane.text = text;
      return true;
    }

    async function draw(faults = []) {
      const text = pane.text;
      const job = parse(text);
      records.show(motionsOf(job));
      if (!job) return frame.outdate();
      const given = at(job, "model");
      const model = typeof given === "string" ? await api.get(`/v1/models/${encodeURIComponent(given)}`).catch(() => null) : given;
      if (text === pane.text) frame.show(model, faults.map(({ pointer }) => pointer));
    }

    function showFaults(faults) {
      const item = ({ pointer, detail, place }) =>
        el(
          "li",
          {},
          place && [el("button", { class: "link", onclick: () => pane.reveal(place) }, `Line ${pane.lineAt(place.start)}`), " "],
          pointer && [el("code", {}, pointer), " "],
          detail.replace(/^line \d+, /, ""),
        );
      findings.replaceChildren(notice("bad", el("strong", {}, `✕ ${count(faults.length, "error")}`), el("ul", {}, faults.map(item))));
      pane.mark(faults.map(({ place }) => place).filter(Boolean));
      draw(faults);
    }

    const isRefusal = (error) => [400, 413, 422].includes(error.status);

    /** One at a time, as a large frame takes the service a while. */
    async function check() {
      if (isChecking) return;
      const text = pane.text;
      isChecking = true;
      const { runs, warnings, error } = await api.post("/v1/validate", text).catch((error) => ({ error }));
      isChecking = false;
      if (text !== pane.text) return check();
      findings.classList.remove("stale");
      if (error && isRefusal(error)) return showFaults(faultsOf(error, text));
      pane.mark([]);
      if (error) return findings.replaceChildren(notice("warn", `The job could not be checked. ${error.message}`));
      findings.replaceChildren(notice("good", `✓ Ready: ${count(runs, "run")}.`), ...warnings.map((text) => notice("warn", `Warning: ${text}`)));
    }

    function changed() {
      findings.classList.add("stale");
      clearTimeout(timer);
      timer = setTimeout(() => (keep(pane.text), draw(), check()), QUIET_MILLISECONDS);
    }

    async function run() {
      const text = pane.text;
      try {
        await widgets.submit(text);
      } catch (error) {
        if (!isRefusal(error) || text !== pane.text) throw error;
        const faults = faultsOf(error, text);
        showFaults(faults);
        if (faults[0].place) pane.reveal(faults[0].place);
      }
    }

    const runButton = action("Run", messages, run, { class: "primary", title: "Ctrl+Enter", "aria-keyshortcuts": "Control+Enter" });
    const open = widgets.fileButton("Open…", { accept: ".json", name: "job" }, async ([file]) => (pane.text = await readText(file)));
    const save = action("Save", messages, () => Sidesway.save(new Blob([pane.text], { type: "application/json" }), "job.json"));
    pane.node.addEventListener("keydown", (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && runButton.click());
    addEventListener("beforeunload", (event) => keep(pane.text) || pane.text === first || runButton.ariaBusy || event.preventDefault());
    main.classList.add("wide");
    main.append(
      el("div", { class: "row heading" }, el("h1", { class: "grow" }, "Editor"), el("div", { class: "row" }, open, save, runButton)),
      messages,
      el("div", { class: "editor" }, el("section", { class: "card" }, pane.node, findings), frame.node),
      records.node,
    );
    pane.text = first;
    draw();
  };
})();
