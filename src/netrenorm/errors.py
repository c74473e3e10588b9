"""The error that users are meant to read."""


class InputError(ValueError):
    """Something is wrong with what the user supplied.

    The message names the file, the cause and the remedy. The workflow prints it with no traceback.
    """
