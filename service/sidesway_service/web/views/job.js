// One job: its state while it runs, then its results and tables.
"use strict";

(() => {
  const { el, address, api, widgets } = Sidesway;
  const { action, count, failure, isOpen, jobName, notice } = widgets;
  const FORMATS = { csv: "CSV", parquet: "Parquet", json: "JSON" };

  function downloads(job, tables) {
    const messages = el("div");
    const button = ({ name, links }, format) =>
      action(FORMATS[format], messages, () => api.download(links[format], `${name}.${format}`), {
        class: "link",
        "aria-label": `Download ${name} as ${FORMATS[format]}`,
      });
    const entry = (table) =>
      el(
        "li",
        { class: "row", "data-table": table.name },
        el("span", { class: "grow" }, el("code", {}, table.name), " ", el("small", { class: "muted" }, count(table.rows, "row"))),
        Object.keys(FORMATS).map((format) => button(table, format)),
      );
    const hash = el("p", { class: "muted" }, el("small", {}, "Job's hash ", el("code", {}, job.job_hash)));
    return el("section", { class: "card" }, el("h2", {}, "Tables"), messages, el("ul", { class: "downloads" }, tables.map(entry)), hash);
  }

  async function showResults(place, job) {
    const [results, replay] = [el("div", { id: "results" }), el("div", { id: "replay", class: "card", tabindex: -1 })];
    const waiting = el("p", { class: "muted" }, "Reading the results…");
    place.append(waiting, results, replay);
    const tables = api.get(job.links.results).then(({ tables }) => downloads(job, tables), failure);
    try {
      const overview = await api.get(`${job.links.self}/overview`);
      const onRun = (run) => {
        Sidesway.showRun(replay, job.id, run, overview.job.model);
        replay.focus({ preventScroll: true });
        replay.scrollIntoView();
      };
      Sidesway.showResults(results, overview, ["time_history", "ida"].includes(job.analysis) ? { onRun } : {});
    } finally {
      // The tables can be had even if they cannot be drawn.
      waiting.remove();
      place.append(await tables);
    }
  }

  function standing(job) {
    if (job.status === "queued") return el("p", { class: "muted" }, "Waiting for a worker. The job goes on if you close this page.");
    if (job.status === "failed") return notice("bad", el("strong", {}, "The job failed. "), job.error);
    return job.status === "cancelled" && notice("plain", "The job was cancelled, so it has no results.");
  }

  function warnings(texts) {
    if (!texts.length) return null;
    const list = el("ul", {}, texts.map((text) => el("li", {}, text)));
    return el("details", { class: "notice warn", open: texts.length <= 3 }, el("summary", {}, count(texts.length, "warning")), list);
  }

  function showMissing(main) {
    document.title = "No such job · Sidesway";
    const advice = el("p", {}, "It may have been deleted, or have expired. ", el("a", { href: address("/jobs") }, "See the list of jobs"), ".");
    main.replaceChildren(el("h1", {}, "No such job"), advice);
  }

  async function follow(main, id) {
    let job = await api.get(`/v1/jobs/${id}`);
    const [messages, trouble, state, badges] = [el("div"), el("div"), el("div"), el("span", { role: "status" })];
    const cancel = action("Cancel", messages, () => api.post(job.links.cancel));
    const saveReport = () => api.download(`${job.links.self}/report.html`, `report-${job.id.slice(-8)}.html`);
    const report = action("Download report", messages, saveReport, { class: "primary" });
    const remove = action("Delete", messages, async () => (await widgets.deleteJob(job)) && location.replace(address("/jobs")));
    const labels = Object.entries(job.labels).map(([key, value]) => `${key}: ${value}`);
    const about = [job.name && job.model_name, widgets.analysisName(job.analysis), widgets.when(job.created_at), ...labels].filter(Boolean).join(" · ");
    main.append(
      el(
        "div",
        { class: "row heading" },
        el("div", { class: "grow" }, el("h1", {}, jobName(job)), el("div", { class: "row muted" }, badges, about)),
        el("div", { class: "row" }, report, cancel, el("a", { class: "button", href: address(`/editor?copy=${job.id}`) }, "Edit a copy"), remove),
      ),
      messages,
      trouble,
      state,
    );

    for (;;) {
      document.title = `${isOpen(job) ? `${job.status} · ` : ""}${jobName(job)} · Sidesway`;
      if (badges.textContent !== job.status) badges.replaceChildren(widgets.statusBadge(job));
      [cancel.hidden, report.hidden] = [!isOpen(job), job.status !== "succeeded"];
      const progress = isOpen(job) && el("div", { class: "card row waiting" }, widgets.progress(job));
      state.replaceChildren(el("div", {}, progress, standing(job), warnings(job.warnings)));
      if (!isOpen(job)) break;
      try {
        // A crowded service answers at once, without waiting.
        [job] = await Promise.all([api.get(`${job.links.self}?wait=1`), widgets.pause(0.2)]);
        trouble.replaceChildren();
      } catch (error) {
        if (error.status && error.status < 500) {
          state.remove();
          throw error;
        }
        trouble.replaceChildren(notice("warn", `${error.message} Trying again…`));
        await widgets.pause(2);
      }
    }
    if (job.status === "succeeded") await showResults(main, job);
  }

  Sidesway.views.job = (main, id) => follow(main, id).catch((error) => (error.status === 404 ? showMissing(main) : Promise.reject(error)));
})();
