"""The JSON API for remote-control and billing systems."""

from irrigation.server.api.routes import blueprint

__all__ = ["blueprint"]
