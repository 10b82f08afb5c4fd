"""An exception for each of libtal's statuses."""


class Error(Exception):
    """Whatever libtal refuses, and whatever stops a guest."""

    exit_status = 0

    def __str__(self) -> str:
        return Exception.__str__(self)


class Refused(Error):
    """The object is not safe, is not an object, or is over the limits of its load."""


class Unreadable(Error, OSError):
    """The file can't be read."""


class NotGranted(Error):
    """An import has no grant."""


class NotFound(Error, AttributeError, KeyError):
    """No export has the name."""


class Mismatch(Error, TypeError):
    """A value is not of the shape that the guest takes, or has no form in Python."""


class Trap(Error):
    """A check in the guest failed."""


class GuestException(Error):
    """The guest raised an exception, and did not handle it."""


class Exit(Error):
    """The guest ended its program, with `exit_status`."""


class HostFailed(Error):
    """A grant failed without an exception of its own."""


class OutOfTime(Error):
    """The call went over its time."""


class OutOfHeap(Error):
    """The guest went over its heap, or its result would."""


class OutOfStack(Error):
    """The guest went over its stack."""


class OutOfMemory(Error):
    """The host has no memory or addresses left."""


class Fault(Error):
    """A bug in libtal."""


class Busy(Error):
    """Another thread is using the instance."""


class OutOfFuel(Error):
    """The call went over its fuel."""


class Interrupted(Error):
    """Instance.interrupt stopped the call."""


class Unsupported(Error):
    """A setting of the process forbids what a guest needs."""


# From status 1 on.
BY_STATUS: tuple[type[Error], ...] = (
    Refused, Unreadable, NotGranted, NotFound, Mismatch, Trap, GuestException, Exit, HostFailed, OutOfTime,
    OutOfHeap, OutOfStack, OutOfMemory, Fault, Busy, OutOfFuel, Interrupted, Unsupported,
)
