"""What the package raises and warns with."""


class Error(Exception):
    """Bad input, or a program or node that cannot be reached.

    A solve that does not converge is a result, not an error.
    """

    __module__ = "asymm"


class InputWarning(UserWarning):
    """Input that is valid, but may not say what was meant."""

    __module__ = "asymm"
