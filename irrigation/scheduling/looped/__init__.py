"""Networks with loops, several sources, pumps or valves: the same search, with EPANET as the judge."""
