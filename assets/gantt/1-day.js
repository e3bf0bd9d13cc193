// The day as the Gantt chart holds it: outlets, requests and flows, and the lines that a search and a grouping leave.
// Times are minutes from the start of the day. `workplace/chart_data.py` writes what `Day` reads.
(function () {
  const FLAGS = { pinned: 1, shortened: 2, changed: 4, broken: 8 };
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const pairs = (flat) => Array.from({ length: flat.length / 2 }, (_, at) => [flat[2 * at], flat[2 * at + 1]]);
  const twoDigits = (number) => String(number).padStart(2, "0");

  class Day {
    constructor(data) {
      Object.assign(this, data, { readAt: Date.now(), flows: new Map() });
      this.outlets = data.outlets.map(([name, hydrant, owner, sector, lps]) => ({
        name, hydrant, sector, lps, owner: data.owners[owner], key: `${hydrant}\n${name}`, requests: [], was: [], fixed: [],
      }));
      this.requests = new Map();
      for (const [id, place, flags, earliest, latest, step, served, ...spans] of data.requests) {
        const outlet = this.outlets[place];
        const request = { id: id || outlet.name, outlet, flags, earliest, latest, step, served, spans: pairs(spans) };
        outlet.requests.push(request);
        this.requests.set(request.id, request);
      }
      for (const outlet of this.outlets) outlet.requests.sort((one, other) => one.spans[0][0] - other.spans[0][0]);
      for (const [place, ...spans] of data.was) this.outlets[place].was.push(...pairs(spans));
      for (const [place, ...load] of data.fixed) this.outlets[place].fixed.push(load);
    }

    get present() {
      return this.now + (Date.now() - this.readAt) / 60000;
    }

    /** Growers have acted on what was published, so a turn that has begun stays where it is. */
    get firstFree() {
      return Math.max(this.past, this.promised ? this.present : 0);
    }

    canMove(request) {
      return this.editable && !(request.served && request.spans[0][0] < this.firstFree);
    }

    /** Counted from its period's start on the clock, so that it holds when the clocks change. */
    time(minute) {
      const at = Math.max(Math.min(Math.floor(minute / this.period + 1e-9), this.clock.length - 1), 0);
      const clock = ((Math.round(this.clock[at] + minute - at * this.period) % 1440) + 1440) % 1440;
      return `${twoDigits(Math.floor(clock / 60))}:${twoDigits(clock % 60)}`;
    }

    /** On the axis, midnight is where the next date begins. */
    tickLabel(minute) {
      return minute > 0 && minute < 2160 && this.time(minute) === "00:00" ? this.nextDay : this.time(minute);
    }

    times(spans) {
      return spans.map(([opens, closes]) => `${this.time(opens)}–${this.time(closes)}`).join(", ");
    }

    /** The nearest start on the request's grid that keeps all its pulses in the day. */
    snap(request, minute) {
      const { step, spans } = request;
      const last = Math.floor((this.minutes - (spans.at(-1)[1] - spans[0][0])) / step + 1e-9);
      return Math.max(Math.min(Math.round(minute / step), last), 0) * step;
    }

    /** The flow in each minute of a sector, or of the district (−1), with `trial` in place of its request's turn. */
    flow(sector, trial) {
      if (!this.flows.has(sector)) {
        const changes = new Float64Array(Math.ceil(this.minutes) + 1);
        for (const outlet of this.outlets) {
          if (sector >= 0 && outlet.sector !== sector) continue;
          for (const request of outlet.requests) if (request.served) addFlow(changes, request.spans, outlet.lps);
          for (const load of outlet.fixed) addFlow(changes, [load], load[2]);
        }
        this.flows.set(sector, changes);
      }
      const flow = this.flows.get(sector).slice();
      if (trial && (sector < 0 || trial.request.outlet.sector === sector)) {
        const { request } = trial;
        if (request.served) addFlow(flow, request.spans, -request.outlet.lps);
        addFlow(flow, shifted(request, trial.opens), request.outlet.lps);
      }
      for (let minute = 1; minute < flow.length; minute++) flow[minute] += flow[minute - 1];
      return flow.subarray(0, -1);
    }

    /** As [from, until, l/s]. */
    limits(sector) {
      if (sector >= 0) return this.sectorLimits[sector] === null ? [] : [[0, this.minutes, this.sectorLimits[sector]]];
      return this.caps.flatMap((cap, at) => (cap === null ? [] : [[at * this.period, (at + 1) * this.period, cap]]));
    }

    /** Each outlet's place, as in the network; but the unserved come first, so that they are seen, and those that ask nothing last. */
    order() {
      const rank = ({ requests }) => (!requests.length ? 2 : Number(requests.every((one) => one.served)));
      const sorted = [...this.outlets].sort((one, other) => rank(one) - rank(other));
      return new Map(sorted.map((outlet, at) => [outlet.key, at]));
    }

    /** Groups, each followed by its outlets unless it is folded. */
    lines({ search, show, sector, group, folded, order }) {
      const words = plain(search).split(/\s+/).filter(Boolean);
      const shown = {
        unserved: (outlet) => outlet.requests.some((request) => !request.served),
        changed: (outlet) => outlet.was.length || outlet.requests.some((request) => request.flags & FLAGS.changed),
      }[show] ?? ((outlet) => !FLAGS[show] || outlet.requests.some((request) => request.flags & FLAGS[show]));
      const groups = new Map();
      for (const outlet of this.outlets) {
        if (words.length) {
          outlet.text ??= plain([outlet.name, outlet.hydrant, outlet.owner, ...outlet.requests.map((one) => one.id)].join(" "));
          if (!words.every((word) => outlet.text.includes(word))) continue;
        } else if (!shown(outlet) || (sector >= 0 && outlet.sector !== sector)) continue; // a search looks everywhere
        const key = group === "grower" ? outlet.owner : outlet.sector;
        if (!groups.has(key)) groups.set(key, []);
        groups.get(key).push(outlet);
      }
      const byName = group === "grower" && new Intl.Collator(undefined, { numeric: true, sensitivity: "base" }).compare;
      const keys = [...groups.keys()].sort(group === "grower" ? (one, other) => !one - !other || byName(one, other) : (one, other) => one - other);
      const rank = (outlet) => order.get(outlet.key) ?? 1e9;
      return keys.flatMap((key) => {
        const name = group === "grower" ? key || this.words.noOwner : this.sectors[key] || this.words.noSector;
        const head = { group: `${group}\n${key}`, name, sector: group === "grower" ? null : key, count: groups.get(key).length };
        head.open = words.length > 0 || !folded.has(head.group);
        return head.open ? [head, ...groups.get(key).sort((one, other) => rank(one) - rank(other))] : [head];
      });
    }
  }

  function addFlow(changes, spans, lps) {
    const at = (minute) => Math.max(Math.min(Math.round(minute), changes.length - 1), 0);
    for (const [opens, closes] of spans) {
      changes[at(opens)] += lps;
      changes[at(closes)] -= lps;
    }
  }

  const shifted = ({ spans }, opens) => spans.map((span) => span.map((minute) => minute + opens - spans[0][0]));

  window.gantt = { ...window.gantt, Day, FLAGS, shifted };
})();
