"""The errors a user can meet. Each message names the cause and the remedy."""


class OtalaError(Exception):
    """Base of all errors that otala raises on purpose."""


class InputError(OtalaError):
    """Bad input or options. Holds every fault found, so that all can be mended at once."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class OutputError(OtalaError):
    """The output could not be written. What was there before is unharmed."""


class VerificationError(OtalaError):
    """A new plan failed its own check, and is withheld."""


class CancelledError(OtalaError):
    """The caller asked for planning to stop. There is no plan."""
