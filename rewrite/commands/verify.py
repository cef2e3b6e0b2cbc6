"""`rewrite verify`."""


def verify() -> None:
    """Prove two circuits equal."""
