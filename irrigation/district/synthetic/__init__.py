"""Synthetic districts of any size, with the statistics of the paper's pilot."""

from irrigation.district.synthetic.clock_day import with_clock_requests
from irrigation.district.synthetic.generator import (
    demo,
    generate,
    generate_day,
    generate_day_with_witness,
    generate_with_witness,
)
from irrigation.district.synthetic.priorities import FAMILIES, family_priorities
from irrigation.district.synthetic.pumped import generate_pumped

__all__ = [
    "FAMILIES",
    "demo",
    "family_priorities",
    "generate",
    "generate_day",
    "generate_day_with_witness",
    "generate_pumped",
    "generate_with_witness",
    "with_clock_requests",
]
