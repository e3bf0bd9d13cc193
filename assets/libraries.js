// The grid and chart libraries take longer to run than the rest of a page, so each waits until a page needs it.
(function () {
  const MARKS = {
    // a library → what an answer from the server holds if it needs it
    dash_ag_grid: '"namespace":"dash_ag_grid"',
    Plotly: '"type":"Graph"',
  };
  const LIKELY = {
    // only a head start: what a page really needs is read from the answer
    "/hydraulics": ["Plotly"],
    "/energy": ["Plotly"],
    "/solve": ["Plotly"],
    "/compare": ["Plotly", "dash_ag_grid"],
  };
  const READING_MS = 1500; // the first screen is left in peace for this long
  const loading = {};

  function load(name) {
    const src = document.querySelector(`[data-library="${name}"]`).dataset.src;
    return (loading[name] ??= new Promise((onload, fail) => {
      const onerror = () => {
        delete loading[name];
        fail(new Error(`${name} could not be loaded`));
      };
      document.body.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
    }));
  }

  /** A failure is left for the page that needs the library to report. */
  const loadAhead = (names) => names.forEach((name) => load(name).catch(() => {}));

  window.libraries = {
    /** While the server works on a page. */
    loadLikely: () => loadAhead(LIKELY[location.pathname] ?? []),

    /** While the manager reads. */
    loadSoon: () => setTimeout(loadAhead, READING_MS, Object.keys(MARKS)),

    /** Dash cannot draw a component whose library is missing, so an answer is held back until its own are here. */
    async loadFor(response) {
      const missing = Object.keys(MARKS).filter((name) => !window[name]);
      if (!missing.length) return;
      const text = await response.clone().text();
      await Promise.all(missing.filter((name) => text.includes(MARKS[name])).map(load));
    },
  };
})();
