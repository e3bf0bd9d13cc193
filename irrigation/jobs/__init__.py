"""Solves and studies, carried out in other processes while the pages follow them."""
