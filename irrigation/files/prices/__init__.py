"""Electricity prices from the files that a market publishes. Nothing is fetched from the network."""

from irrigation.files.prices.omie import is_omie, read_omie

__all__ = ["is_omie", "read_omie"]
