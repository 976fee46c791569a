"""The two ways in which Curb says no. The program prints either as one line."""


class InputError(ValueError):
    """Bad usage or bad input: exit status 2. The message names the cause and the place."""


class CurbError(RuntimeError):
    """A failed check or a fault at run time: exit status 1."""
