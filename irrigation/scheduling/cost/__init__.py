"""The lowest bill: turns, pressures and filling hours chosen together, and a proved bound. See docs/pumping.md."""
