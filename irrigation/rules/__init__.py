"""One file for each rule, and the judge that applies them all. Nothing else in the product decides what is valid."""

from irrigation.rules.book import RULES, list_rows
from irrigation.rules.rule import TOLERANCE, Breach, Excess, Row, Violation
from irrigation.rules.verdict import Verdict, judge

__all__ = ["RULES", "TOLERANCE", "Breach", "Excess", "Row", "Verdict", "Violation", "judge", "list_rows"]
