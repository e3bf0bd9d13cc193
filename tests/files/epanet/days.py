"""Small EPANET files whose networks change over the day. Three hydrants of 10 l/s hang from junction A."""

import random

from tests.files.epanet.samples import read

HYDRANTS = """\
[JUNCTIONS]
A 10 0
H1 10 10
H2 12 10
H3 14 10
[PIPES]
P1 A H1 200 125 140
P2 A H2 200 125 140
P3 A H3 200 125 140
[OPTIONS]
Units LPS
"""
BY_GRAVITY = HYDRANTS + "[RESERVOIRS]\nR 60\n[PIPES]\nP0 R A 200 200 140\n"
FROM_A_TANK = HYDRANTS + "[TANKS]\nT 55 2 0 4 {diameter} 0\n[PIPES]\nP0 T A 200 200 140\n"
PUMPED = HYDRANTS + "[RESERVOIRS]\nR 10\n[PUMPS]\nB R A HEAD C {more}\n[CURVES]\nC 30 45\n"
LEVEL_CONTROLLED = FROM_A_TANK.format(diameter=20) + (
    "[JUNCTIONS]\nU 10\n[RESERVOIRS]\nR 10\n[PIPES]\nPT U T 100 200 140\n[PUMPS]\nB R U HEAD C\n[CURVES]\nC 50 48\n"
    "[CONTROLS]\nLINK B CLOSED IF NODE T ABOVE 3.9\nLINK B OPEN IF NODE T BELOW 1\n"
)


def starts(result):
    """Each served request's first opening, on the clock."""
    horizon = result.district.horizon
    return {name: horizon.minute_label(horizon.spans(turn)[0][0]) for name, turn in result.turns.items()}


def from_a_tank(diameter_m):
    return read(FROM_A_TANK.format(diameter=diameter_m))


def random_file(seed, hydrants=3):
    """A pump on a timer feeds a main, with a small tank at its far end, a loop, and a control or a rule."""
    rng = random.Random(seed)
    hours = [rng.choice([0, 0, 1, 1, 0.9]) for _ in range(6)]
    shut, opened = rng.sample(range(1, 20), 2)
    control = rng.choice(
        [
            f"[CONTROLS]\nLINK P1 CLOSED AT CLOCKTIME {shut}:30\nLINK P1 OPEN AT CLOCKTIME {opened}",
            f"[CONTROLS]\nLINK RING CLOSED IF NODE T BELOW {rng.uniform(0.5, 2):.2f}\nLINK RING OPEN IF NODE T ABOVE 3",
            f"[RULES]\nRULE 1\nIF TANK T LEVEL < 1.5\nAND SYSTEM TIME > {shut}\nTHEN PIPE RING STATUS IS CLOSED\n"
            "ELSE PIPE RING STATUS IS OPEN",
        ]
    )
    names = range(1, hydrants + 1)
    return "\n".join(
        [
            "[JUNCTIONS]\nA 10\nZ 12",
            *(f"H{n} {rng.uniform(8, 20):.1f} {rng.uniform(5, 14):.1f}" for n in names),
            f"[RESERVOIRS]\nR 10\n[TANKS]\nT 47 {rng.uniform(0.5, 3):.2f} 0 4 {rng.uniform(6, 13):.1f} 0",
            "[PIPES]\nMAIN A Z 900 110 140\nRING A Z 1200 90 140\nPT Z T 300 125 140",
            *(f"P{n} {rng.choice('AZZ')} H{n} {rng.randrange(100, 600)} 100 140" for n in names),
            f"[PUMPS]\nB R A HEAD C PATTERN HOURS\n[CURVES]\nC {rng.uniform(5, 12):.1f} 44",
            "[PATTERNS]\nHOURS " + " ".join(map(str, hours)),
            control,
            f"[TIMES]\nPattern Timestep {rng.choice([2, 4])}:00\n[OPTIONS]\nUnits LPS\n[END]\n",
        ]
    )
