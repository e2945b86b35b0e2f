"""The one error that users are meant to see."""


class InputError(Exception):
    """Input was refused. The message is one line that names the file, the place and the cause.

    The command line prints it and exits with status 2.
    """
