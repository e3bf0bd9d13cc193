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

__all__ = [
    "FAMILIES",
    "demo",
    "family_priorities",
    "generate",
    "generate_day",
    "generate_day_with_witness",
    "generate_with_witness",
    "with_clock_requests",
]
