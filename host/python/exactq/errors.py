"""What exactq raises. Each message is the one that the command prints."""


class Error(Exception):
    """The base of exactq's errors."""


class InputError(Error, ValueError):
    """A bad argument, or a bad or unsupported model. The command exits with 2."""


class LimitError(Error):
    """`max_steps`, `max_memory` or another stated limit was reached. The command exits with 3."""


class SystemFailure(Error, OSError):
    """A disk or a device failed. The command exits with 1."""


class Interrupted(Error):
    """A `progress` function stopped a run that had no result yet. Ctrl-C raises KeyboardInterrupt."""


class ExactqWarning(UserWarning):
    """Something doubtful in a model or a job, which did not stop the work."""
