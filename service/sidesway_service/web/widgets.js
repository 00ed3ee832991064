// Small pieces that several views use.
"use strict";

(() => {
  const { el, address, format, api } = Sidesway;
  const { count } = Sidesway.results;

  const ANALYSES = {
    time_history: "Time history",
    ida: "Incremental dynamic analysis",
    pushover: "Pushover",
    modal: "Modes",
    static: "Static",
    buckling: "Buckling",
    spectrum: "Spectra",
    comparison: "Comparison of formulations",
    identification: "Identification",
  };
  // A job can succeed while its frame fails, so only a verdict is ever green.
  const STATUSES = { queued: "plain", running: "", succeeded: "plain", failed: "bad", cancelled: "plain" };
  const VERDICTS = { pass: ["good", "✓ pass"], fail: ["bad", "✕ fail"], inconclusive: ["warn", "? inconclusive"] };

  const notice = (tone, ...content) => el("div", { class: `notice ${tone}` }, content);
  const failure = (error) => el("div", { class: "notice bad", role: "alert" }, error.message);

  /** Gives whether the user agreed. */
  function ask(title, content, yes) {
    return new Promise((resolve) => {
      const onsubmit = (event) => (event.preventDefault(), dialog.close("yes"));
      const onclose = () => (dialog.remove(), resolve(dialog.returnValue === "yes"));
      const buttons = [
        el("button", { type: "button", onclick: () => dialog.close() }, "Go back"),
        el("button", { class: "primary" }, yes),
      ];
      const form = el("form", { onsubmit }, el("h2", {}, title), content, el("div", { class: "row end" }, buttons));
      const dialog = el("dialog", { "aria-label": title, onclose }, form);
      document.body.append(dialog);
      dialog.showModal();
    });
  }

  /** A button that ignores clicks while its work goes on, and shows a failure in `messages`. */
  function action(label, messages, work, attributes = {}) {
    async function onclick() {
      if (button.ariaBusy) return;
      button.ariaBusy = "true";
      messages.replaceChildren();
      try {
        await work();
      } catch (error) {
        messages.replaceChildren(failure(error));
        messages.scrollIntoView({ block: "nearest" });
      }
      button.ariaBusy = null;
    }
    const button = el("button", { type: "button", onclick, ...attributes }, label);
    return button;
  }

  function fileButton(label, attributes, onFiles) {
    const onchange = () => {
      const files = [...input.files];
      input.value = "";
      if (files.length) onFiles(files);
    };
    const input = el("input", { type: "file", hidden: true, onchange, ...attributes });
    return [el("button", { type: "button", onclick: () => input.click() }, label), input];
  }

  const jobName = (job) => job.name || job.model_name || `Job ${job.id.slice(-8)}`;

  Sidesway.widgets = {
    ANALYSES,
    STATUSES,
    action,
    ask,
    count,
    failure,
    fileButton,
    jobName,
    notice,
    analysisName: (type) => ANALYSES[type] ?? type,
    field: (label, control) => el("label", { class: "field" }, el("span", {}, label), control),
    isOpen: (job) => job.status === "queued" || job.status === "running",
    pause: (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds)),
    when: (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }),
    statusBadge: ({ status }) => el("span", { class: `badge ${STATUSES[status]}` }, status),
    verdictBadge: ({ verdict }) => verdict && el("span", { class: `badge ${VERDICTS[verdict][0]}` }, VERDICTS[verdict][1]),
    progress: ({ progress: { done, total } }) => [
      el("progress", { value: done, max: total, "aria-label": "Runs done" }),
      ` ${format(done)} of ${count(total, "run")}`,
    ],
    submit: async (job) => location.assign(address(`/jobs/${(await api.post("/v1/jobs", job)).id}`)),
    /** Gives whether the job is gone. */
    async deleteJob(job) {
      const warning = el("p", {}, `“${jobName(job)}” and its results will be removed for good.`);
      return (await ask("Delete this job?", warning, "Delete")) && Boolean(await api.delete(job.links.self));
    },
  };
  Sidesway.views = {};
})();
