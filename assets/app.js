// The address holds a page's state; these functions keep the two in step.
(function () {
  const dash = (window.dash_clientside = window.dash_clientside || {});
  const KEPT = ["scenario", "publication", "district", "date", "sector", "period"]; // carried from page to page
  const RESETS = {
    // a part of the address → the parts that mean nothing once it changes
    district: ["scenario", "publication", "date", "sector"],
    date: ["scenario", "publication", "hydrant"],
    scenario: ["publication", "district", "date", "page"],
    sector: ["node", "pipe", "hydrant", "page"],
    page: ["hydrant"],
  };
  const NAVIGATED = "_dashprivate_pushstate"; // what dcc.Link sends, and dcc.Location listens for

  const triggered = () => dash.callback_context.triggered.filter((input) => input.prop_id !== ".");

  function withQuery(url, changes) {
    for (const [key, value] of Object.entries(changes)) {
      if (value === null || value === undefined || value === "") url.searchParams.delete(key);
      else url.searchParams.set(key, value);
    }
    return url;
  }

  function updateMenu() {
    const here = new URL(location.href);
    const kept = Object.fromEntries(KEPT.map((key) => [key, here.searchParams.get(key)]));
    for (const link of document.querySelectorAll("#menu nav a")) {
      const url = withQuery(new URL(link.pathname, here), kept);
      const current = here.pathname === url.pathname || here.pathname.startsWith(url.pathname + "/");
      link.href = url.pathname + url.search;
      link.ariaCurrent = current ? "page" : null;
    }
  }

  let shown = location.href; // the address of the page on the screen

  /** Change the address without showing the page again. */
  function remember(changes) {
    history.replaceState(null, "", withQuery(new URL(location.href), changes));
    shown = location.href;
    updateMenu();
  }

  const mayLeave = () => !document.body.classList.contains("edited") || confirm(document.querySelector("main").dataset.leave);

  function show(url) {
    if (url.href !== location.href) history.pushState(null, "", url);
    dispatchEvent(new CustomEvent(NAVIGATED));
  }

  // Back and Forward have changed the address before anyone is asked, so staying means putting it back.
  addEventListener(
    "popstate",
    (event) => {
      if (shown.split("#")[0] === location.href.split("#")[0] && (location.hash || shown.includes("#"))) return event.stopImmediatePropagation();
      if (mayLeave()) return document.body.classList.remove("edited");
      event.stopImmediatePropagation();
      history.pushState(null, "", shown);
    },
    true,
  );

  // Dash shows a page only for an address other than the last that it saw, so the same one needs a nudge.
  let seen = location.pathname + location.search;
  for (const event of [NAVIGATED, "popstate"]) {
    addEventListener(event, () => {
      if (seen === location.pathname + location.search) dash.set_props("again", { data: Date.now() });
      else if (fault) notices().hide(fault);
      seen = location.pathname + location.search;
    });
  }

  /** Go to an address in the app, with the same scenario unless it names another, or a date. */
  function go(address) {
    const url = new URL(address, location.href);
    if (url.origin !== location.origin || !mayLeave()) return;
    const here = new URLSearchParams(location.search);
    if (!url.searchParams.has("scenario") && !url.searchParams.has("date")) withQuery(url, { scenario: here.get("scenario"), publication: here.get("publication") });
    if (url.pathname !== location.pathname) scrollTo(0, 0);
    show(url);
  }

  const notices = () => window.dash_mantine_components.appNotifications.api;
  let fault = null; // the id of a notice that does not close by itself

  function notify(notice) {
    if (!notice) return;
    notices().clean();
    notices().show(notice);
    fault = notice.autoClose === false ? notice.id : null;
  }

  /** The Gantt chart and the map say themselves when they are ready. Any other page is once its chart or grid is drawn. */
  function markReady(page) {
    if (!page?.isConnected || page.querySelector("#gantt, #map, [data-ready]")) return;
    const main = page.querySelector("[data-main-chart], .grid-place");
    if (!main || main.querySelector(".main-svg, .ag-cell, .ag-overlay-wrapper *")) (main ?? page).dataset.ready = "true";
    else setTimeout(markReady, 20, page);
  }

  let focused = null; // the control that changed the address, to be focused again on the new page

  window.irrigation = { go, remember, triggered };
  dash.app = {
    notify,

    arrive(place) {
      if (!place) return;
      document.body.classList.remove("edited");
      remember(place.query);
      if (document.querySelector("#menu.open")) dash.set_props("menu", { className: "menu" });
      const control = document.querySelector(`[data-key="${focused}"]`);
      control?.querySelector("input:checked, input:not([type=radio], [type=hidden]), [aria-current], button")?.focus({ preventScroll: true });
      focused = null;
      document.getElementById("contents")?.classList.add("arrived");
      markReady(document.getElementById("contents"));
      if (location.pathname === "/") window.libraries.loadSoon();
    },

    followControl() {
      const [input, ...others] = triggered();
      if (!input || others.length) return;
      const id = dash.callback_context.triggered_id;
      const was = document.querySelector(`[data-key="${id.key}"]`)?.dataset.was;
      const value = String(input.value ?? "");
      if (was === undefined || value === was) return;
      if (!mayLeave()) return dash.set_props(id, { value: was });
      const url = new URL(location.href);
      for (const other of RESETS[id.key] ?? ["page"]) url.searchParams.delete(other);
      focused = id.key;
      show(withQuery(url, { [id.key]: value || (Array.isArray(input.value) ? "none" : null) }));
    },

    followChart() {
      const point = triggered()[0]?.value?.points?.[0];
      if (!point) return;
      const plot = document.querySelector(`[data-chart="${dash.callback_context.triggered_id.name}"] .js-plotly-plot`);
      const trace = plot.data[point.curveNumber];
      const address = trace.type === "heatmap" ? `${trace.meta[point.y]}&period=${Math.floor(point.x) + 1}` : point.customdata;
      if (typeof address !== "string" || !address.startsWith("/")) return;
      go(withQuery(new URL(address, location.href), plot.layout.meta ?? {}).href);
    },

    /** Where the server sends the browser after a change; an empty address shows this page again. */
    followServer(order) {
      if (!order) return;
      document.body.classList.remove("edited");
      if (order.address) go(order.address);
      else show(new URL(location.href));
    },

    switchLanguage(language) {
      if (language === document.documentElement.lang) return;
      document.cookie = `language=${language}; path=/; max-age=31536000; samesite=lax`;
      location.reload();
    },

    toggleMenu: (_clicks, classes) => (classes === "menu" ? "menu open" : "menu"),
  };

  // Dash says nothing when the server cannot be reached, or when the login has lapsed.
  const send = window.fetch;
  window.fetch = async (...request) => {
    if (String(request[0]).includes("_dash-update-component")) window.libraries.loadLikely();
    try {
      const response = await send(...request);
      if (response.status === 401) location.reload();
      if (response.status === 413) warn("large");
      else if (response.status >= 400) warn("offline");
      else await window.libraries.loadFor(response);
      return response;
    } catch (error) {
      warn("offline");
      throw error;
    }
  };

  function warn(id) {
    const words = document.querySelector("main")?.dataset;
    if (words) notify({ id, color: "red", message: words[id], closeButtonProps: { "aria-label": words.close } });
    dispatchEvent(new CustomEvent("unanswered", { detail: words?.[id] }));
  }

  // A button with `data-copy` copies the message beside it. The clipboard's own interface needs HTTPS.
  addEventListener("click", ({ target }) => {
    const text = target.closest?.("[data-copy]")?.closest("li").querySelector(".message");
    if (!text) return;
    getSelection().selectAllChildren(text);
    if (document.execCommand("copy")) target.textContent = document.querySelector("main").dataset.copied;
  });

  // Plotly takes a click for the point last hovered, and hovers at most every 50 ms, so a quick hand would open a row
  // that it only passed over. Forgetting the hover makes Plotly look where the click is.
  addEventListener(
    "mousedown",
    (event) => {
      const plot = event.target.closest?.(".js-plotly-plot");
      if (plot) Plotly.Fx.unhover(plot);
    },
    true,
  );

  addEventListener("beforeunload", (event) => document.body.classList.contains("edited") && event.preventDefault());
  addEventListener(
    "click",
    (event) => {
      const link = event.target.closest("a[href]");
      if (!link || link.hash || event.ctrlKey || event.metaKey || event.shiftKey) return;
      if (link.closest("#menu nav")) go(link.href);
      else if (mayLeave()) return document.body.classList.remove("edited");
      event.preventDefault();
      event.stopPropagation();
    },
    true,
  );

  // The calendar's month and day names, which Mantine looks for under this name.
  const names = (options, dates) => dates.map((date) => date.toLocaleDateString("es", options));
  const months = Array.from({ length: 12 }, (_, month) => new Date(2023, month, 1));
  const days = Array.from({ length: 7 }, (_, day) => new Date(2023, 0, 1 + day));
  window.dayjs_locale_es = {
    name: "es",
    weekStart: 1,
    months: names({ month: "long" }, months),
    monthsShort: names({ month: "short" }, months),
    weekdays: names({ weekday: "long" }, days),
    weekdaysShort: names({ weekday: "short" }, days),
    weekdaysMin: names({ weekday: "narrow" }, days),
    ordinal: (n) => `${n}º`,
    formats: {},
  };
})();
