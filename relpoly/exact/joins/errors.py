"""The refusal that no amount of time or memory lifts."""

from ...model.errors import LimitExceeded


class TooWide(LimitExceeded):
    """A boundary is past what the keys or the guesses have bits for."""
