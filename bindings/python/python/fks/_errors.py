"""The exceptions and warnings. The extension module raises these classes too."""


class Error(Exception):
    """The base of this package's errors. Failures of the operating system are `OSError`."""


class DamagedError(Error):
    """A file is damaged, cut short, or no fks file at all."""


class UnsupportedError(Error):
    """A file needs something that this version of fks lacks, or has no values in place to view."""


class ReplacedError(Error):
    """The file that a pickle, an update or a Spark lookup relied on has been replaced."""


class NotUtf8Error(Error, UnicodeError):
    """A stored key or value is not UTF-8, so the file must be opened with `binary=True`."""


class ClosedError(Error, ValueError):
    """A file was used after it had been closed, or a builder after its build had ended."""


class InputError(Error, ValueError):
    """The entries of a build cannot be read or stored, or they contradict each other."""


class OptionError(Error, ValueError):
    """An option is out of range, or does not suit the input, the file or another option."""


class BuildWarning(UserWarning):
    """A build guessed, left out or changed something."""


# Tracebacks and pickles name the classes as users import them.
for _class in (Error, *Error.__subclasses__(), BuildWarning):
    _class.__module__ = "fks"
