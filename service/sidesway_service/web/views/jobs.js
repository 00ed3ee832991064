// The list of jobs, kept up to date. Its filters are in the address, under the API's own names.
"use strict";

(() => {
  const { el, address, api, widgets } = Sidesway;
  const { action, failure, field, isOpen, jobName } = widgets;
  const PAGE_SIZE = 50;
  const HEADINGS = ["Job", "Analysis", "Status", "Verdict", "Progress", "Created"];

  function filters(query, onChange) {
    const choice = (name, options) =>
      el("select", { name }, [["", "Any"], ...options].map(([value, label]) => el("option", { value }, label)));
    const onchange = () => onChange(new URLSearchParams([...new FormData(form)].filter(([, value]) => value)));
    const form = el(
      "form",
      { class: "row filters search", role: "search", onchange, onsubmit: (event) => event.preventDefault() },
      field("Status", choice("status", Object.keys(widgets.STATUSES).map((status) => [status, status]))),
      field("Analysis", choice("analysis", Object.entries(widgets.ANALYSES))),
      field("Verdict", choice("verdict", ["pass", "fail", "inconclusive"].map((verdict) => [verdict, verdict]))),
      field("Label", el("input", { name: "label", type: "search", placeholder: "KEY:VALUE" })),
      field("Frame's exact name", el("input", { name: "model_name", type: "search" })),
      field("From (UTC)", el("input", { name: "created_from", type: "date" })),
      field("Before (UTC)", el("input", { name: "created_before", type: "date" })),
    );
    for (const control of form.elements) control.value = query.get(control.name) ?? "";
    return form;
  }

  /** A row that changes in place, so that it keeps the keyboard's focus. */
  function row(job, messages, refresh) {
    const [status, verdict, progress] = [el("td"), el("td"), el("td", { class: "progress" })];
    const button = (label, work) =>
      action(label, messages, () => work().then(refresh), { class: "link", "aria-label": `${label}: ${jobName(job)}` });
    const cancel = button("Cancel", () => api.post(job.links.cancel));
    const node = el(
      "tr",
      { "data-job": job.id },
      el("td", {}, el("a", { href: address(`/jobs/${job.id}`) }, jobName(job))),
      el("td", {}, widgets.analysisName(job.analysis)),
      [status, verdict, progress],
      el("td", { class: "muted" }, widgets.when(job.created_at)),
      el("td", {}, el("div", { class: "row end" }, cancel, button("Delete", () => widgets.deleteJob(job)))),
    );
    function update(now) {
      status.replaceChildren(widgets.statusBadge(now));
      verdict.replaceChildren(widgets.verdictBadge(now) ?? "");
      progress.replaceChildren(...widgets.progress(now).slice(isOpen(now) ? 0 : 1));
      if (!isOpen(now) && document.activeElement === cancel) node.querySelector("a").focus();
      cancel.hidden = !isOpen(now);
    }
    return { node, update };
  }

  Sidesway.views.jobs = async (main) => {
    document.title = "Jobs · Sidesway";
    const [messages, trouble, body] = [el("div"), el("div"), el("tbody")];
    const headings = [...HEADINGS, el("span", { class: "unseen" }, "Actions")].map((text) => el("th", { scope: "col" }, text));
    const table = el("table", { class: "jobs", hidden: true }, el("thead", {}, el("tr", {}, headings)), body);
    const empty = el("p", { class: "muted" });
    const older = el("a", { class: "button", hidden: true }, "Older jobs");
    let rows = new Map();
    let [timer, turn] = [0, 0];

    function show({ jobs, links }) {
      rows = new Map(jobs.map((job) => [job.id, rows.get(job.id) ?? row(job, messages, refresh)]));
      for (const node of [...body.children]) if (!rows.has(node.dataset.job)) node.remove();
      jobs.forEach((job, index) => {
        const { node, update } = rows.get(job.id);
        update(job);
        if (body.children[index] !== node) body.insertBefore(node, body.children[index] ?? null);
      });
      table.hidden = !jobs.length;
      empty.textContent = jobs.length ? "" : location.search ? "No job matches." : "No jobs yet. Run an example to start.";
      older.hidden = !links.next;
      if (links.next) older.href = address(`/jobs${new URL(links.next, location).search}`);
    }

    async function refresh() {
      clearTimeout(timer);
      const mine = ++turn;
      const query = new URLSearchParams(location.search);
      query.set("limit", PAGE_SIZE);
      const page = await api.get(`/v1/jobs?${query}`).catch((error) => ({ error }));
      if (mine !== turn) return;
      trouble.replaceChildren(page.error ? failure(page.error) : "");
      if (!page.error) show(page);
      if (page.error?.status !== 401) timer = setTimeout(refresh, page.jobs?.some(isOpen) ? 1000 : 5000);
    }

    const form = filters(new URLSearchParams(location.search), (query) => {
      history.replaceState(null, "", address(query.size ? `/jobs?${query}` : "/jobs"));
      refresh();
    });
    main.append(el("h1", {}, "Jobs"), messages, trouble, el("section", { class: "card" }, form, table, empty), older);
    await refresh();
  };
})();
