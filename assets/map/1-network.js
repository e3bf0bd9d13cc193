// A network through the day, as `dashboard/figures/network_map.py` packs it.
(function () {
  const SHADE = 7; // a state's low bits are its colour
  const OPEN = 8;
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

  async function inflate(text) {
    const letters = atob(text);
    const bytes = new Uint8Array(letters.length);
    for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at); // `from` takes ten times as long
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Uint8Array(await new Response(stream).arrayBuffer());
  }

  class Network {
    static async read(text) {
      const data = JSON.parse(text);
      return Object.assign(new Network(), data, { states: await inflate(data.states) });
    }

    /** One byte for each node, and one for each pipe. */
    at(period) {
      const [nodes, pipes] = [this.nodes.name.length, this.pipes.name.length];
      const first = (period - 1) * (nodes + pipes);
      return { nodes: this.states.subarray(first, first + nodes), pipes: this.states.subarray(first + nodes, first + nodes + pipes) };
    }

    /** The nodes at which something that was chosen lies; none if it is not in this network. */
    nodesOf({ node, pipe }) {
      const at = pipe ? this.pipes.name.indexOf(pipe) : this.nodes.name.indexOf(node);
      return at < 0 ? [] : pipe ? [this.pipes.from[at], this.pipes.to[at]] : [at];
    }

    /** Hydrants, plots and pipes that have every word, whatever the accents. A whole name comes first. */
    find(text, most) {
      const { nodes, pipes, plots, owners, words } = this;
      this.entries ??= [
        ...nodes.name.map((node, at) => ({ label: node, detail: owners[nodes.owner[at]], chosen: { node } })),
        ...plots.map(([label, at, owner]) => ({ label, detail: [owners[owner], nodes.name[at]].filter(Boolean).join(" · "), chosen: { node: nodes.name[at] } })),
        ...pipes.name.map((pipe) => ({ label: pipe, detail: words.pipe, chosen: { pipe } })),
      ].map((entry) => ({ ...entry, name: plain(entry.label), text: plain(`${entry.label} ${entry.detail}`) }));
      const wanted = plain(text).trim();
      const parts = wanted.split(/\s+/);
      const found = wanted ? this.entries.filter((entry) => parts.every((part) => entry.text.includes(part))) : [];
      return found.sort((a, b) => (b.name === wanted) - (a.name === wanted)).slice(0, most);
    }
  }

  window.networkMap = { Network, SHADE, OPEN };
})();
