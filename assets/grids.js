// What the grids need beyond AG Grid's community edition: local numbers, links, and pasting from a spreadsheet.
(function () {
  const spanish = () => document.documentElement.lang === "es";
  const newRow = () => ({ key: `new-${Math.random()}` });
  const markEdited = () => document.body.classList.add("edited");

  /** A number, null for a blank, or the text itself where it is no number or could be two (`1.250` in Spanish). */
  function readNumber(typed) {
    if (typeof typed !== "string") return typed ?? null;
    let text = typed.replace(/\s/g, "");
    if (!text) return null;
    if (spanish()) text = text.replace(/[.,]/g, (sign) => (sign === "." ? "," : "."));
    if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(text)) return typed;
    text = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text) ? text.replaceAll(",", "") : text.replace(",", ".");
    return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : typed;
  }

  window.dashAgGridFunctions = {
    ...window.dashAgGridFunctions,
    readNumber,
    isText: (value) => typeof value === "string" && value !== "",
    noteEdit: markEdited,

    showNumber(value, decimals) {
      if (typeof value !== "number") return value ?? "";
      // Below a millionth a number would print as 1e-20, and only a halved priority is so small.
      const text = decimals >= 0 ? value.toFixed(decimals) : Math.abs(value) < 1e-6 ? "0" : String(value);
      return spanish() ? text.replace(".", ",") : text;
    },

    followRow({ data, event }) {
      if (data?.link && (event.type === "click" || event.key === "Enter")) window.irrigation.go(data.link);
    },
  };

  /** Spreadsheets quote a cell that holds a tab, a line break or a quote. */
  function readBlock(text) {
    const rows = [[]];
    const cells = /(?:"((?:[^"]|"")*)"(?=\t|\r?\n|$)|([^\t\r\n]*))(\t|\r?\n|\r|$)/g;
    for (const [, quoted, bare, end] of text.replace(/\r?\n$/, "").matchAll(cells)) {
      rows.at(-1).push(quoted?.replaceAll('""', '"') ?? bare);
      if (!end) break;
      if (end !== "\t") rows.push([]);
    }
    return rows;
  }

  function paste(api, block) {
    const cell = api.getFocusedCell();
    const all = api.getAllDisplayedColumns().filter((column) => column.getColDef().field);
    const columns = all.slice(Math.max(all.indexOf(cell.column), 0));
    const update = [];
    const add = [];
    block.forEach((values, offset) => {
      const existing = api.getDisplayedRowAtIndex(cell.rowIndex + offset)?.data;
      const row = { ...(existing ?? newRow()) };
      (existing ? update : add).push(row);
      values.slice(0, columns.length).forEach((value, index) => {
        const { field, valueParser, editable } = columns[index].getColDef();
        if (editable) row[field] = valueParser ? readNumber(value) : value.trim();
      });
    });
    api.applyTransaction({ update, add });
    markEdited();
  }

  addEventListener("paste", (event) => {
    const grid = document.activeElement?.closest(".grid.editable");
    const api = grid && window.dash_ag_grid.getApi(grid.id);
    const text = event.clipboardData.getData("text/plain");
    if (!api?.getFocusedCell() || !text) return;
    if (api.getEditingCells().length && !/[\t\n]/.test(text.trim())) return; // one value, into the cell being typed in
    event.preventDefault();
    api.stopEditing(true);
    paste(api, readBlock(text));
  });

  const editor = () => window.dash_ag_grid.getApi("editor");
  const dash = (window.dash_clientside = window.dash_clientside || {});
  dash.grids = {
    search(text, id) {
      window.dash_ag_grid.getApiAsync(id).then((api) => api.setGridOption("quickFilterText", text));
    },

    addRow(clicks) {
      if (!clicks) return;
      const api = editor();
      api.setGridOption("quickFilterText", "");
      const [row] = api.applyTransaction({ add: [newRow()] }).add;
      const colKey = api.getAllDisplayedColumns().find((column) => column.getColDef().field);
      api.ensureNodeVisible(row);
      const focus = (tries) => {
        api.setFocusedCell(row.rowIndex, colKey); // which takes only once the row has been drawn
        if (tries && !document.activeElement.closest(".grid")) requestAnimationFrame(() => focus(tries - 1));
      };
      focus(60);
      markEdited();
    },

    removeRows(clicks) {
      if (!clicks || !editor().getSelectedRows().length) return;
      editor().applyTransaction({ remove: editor().getSelectedRows() });
      markEdited();
    },

    collect() {
      if (!window.irrigation.triggered().some((input) => input.value)) return dash.no_update;
      const rows = [];
      editor().stopEditing();
      editor().forEachNode((node) => rows.push(node.data));
      return { rows, also: dash.callback_context.triggered_id.also, at: Date.now() };
    },
  };
})();
