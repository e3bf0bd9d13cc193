// Dash asks for the frame, then for the page, and only once its own scripts have run. This runs before them and asks at
// once, so that the server works meanwhile. An answer is handed over only for the very question that it answers.
(function () {
  const page = {
    output: ".._pages_content.children..._pages_store.data..",
    outputs: [{ id: "_pages_content", property: "children" }, { id: "_pages_store", property: "data" }],
    inputs: [
      { id: "_pages_location", property: "pathname", value: location.pathname },
      { id: "_pages_location", property: "search", value: location.search },
      { id: "again", property: "data" },
    ],
    changedPropIds: ["_pages_location.pathname", "_pages_location.search"],
  };
  const question = (address, { body } = {}) => {
    const { output, inputs } = body?.includes?.(page.output) ? JSON.parse(body) : {};
    return JSON.stringify([String(address).split("?")[0], output, inputs]);
  };
  const token = document.cookie.match(/(?:^|; )_csrf_token=([^;]*)/)?.[1]; // with logins; Dash sends it too
  const headers = { "Content-Type": "application/json", ...(token && { "X-CSRFToken": token }) };
  const asked = [
    ["/_dash-update-component", { method: "POST", headers, body: JSON.stringify(page) }],
    ["/_dash-layout"],
    ["/_dash-dependencies"],
  ];
  const send = window.fetch;
  const answers = new Map(asked.map((request) => [question(...request), send(...request).catch(() => null)]));

  window.fetch = async (...request) => {
    if (!answers.size) return send(...request);
    const key = question(...request);
    const early = answers.get(key);
    if (key.includes(page.output)) answers.clear(); // any later page is asked for afresh
    answers.delete(key);
    return (await early) ?? send(...request);
  };
})();
