"""What can go wrong in the service, besides an `InputError` or a `ModelFileError`."""


class UnknownModelError(LookupError):
    pass


class ForgottenModelError(UnknownModelError):
    """It may have been posted once, and can be posted again."""


class EditorOffError(PermissionError):
    pass


class BusyError(RuntimeError):
    """The queue is full; the same request can succeed later."""


class SetupError(RuntimeError):
    """A setting or a directory keeps the program from starting."""


class NoHelperError(BusyError, SetupError):
    """The process that tries a model did not start, or was ended from outside. Nothing is known of the model."""
