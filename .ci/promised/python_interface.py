"""Lists the public interface of the named Python modules, one fact to a line.

An addition only adds lines, and a break removes one. The modules are imported, so it does not
matter which private module or base class provides a name.
"""

import importlib
import inspect
import sys
import typing
from inspect import Parameter

# The special methods that programs use through syntax, built-in functions or Arrow.
PROTOCOLS = "arrow_c_array bool bytes contains enter eq exit getitem iter len next"
SPECIAL = {f"__{name}__" for name in PROTOCOLS.split()}


def keywords_of(annotation):
    """The keys of the `TypedDict` in `**options: Unpack[...]`."""
    if isinstance(annotation, str):
        if not annotation.startswith("Unpack["):
            return []
        # The name may have been imported only for type checkers.
        name = annotation.removeprefix("Unpack[").removesuffix("]")
        modules = [it for key, it in sys.modules.items() if key.partition(".")[0] == "fks"]
        return next(vars(it)[name] for it in modules if name in vars(it)).__annotations__
    return [key for options in typing.get_args(annotation) for key in options.__annotations__]


def facts_of_call(path, function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return
    parameters = [it for it in parameters if it.name != "self"]
    required = 0
    for position, parameter in enumerate(parameters):
        name, kind, default = parameter.name, parameter.kind, parameter.default
        if kind is Parameter.VAR_KEYWORD:
            yield from (f"{path} takes {key}=" for key in keywords_of(parameter.annotation))
        elif kind is Parameter.VAR_POSITIONAL:
            yield f"{path} takes any number of arguments"
        else:
            if kind is Parameter.POSITIONAL_ONLY:
                name = "an argument"
            else:
                yield f"{path} takes {name}="
            if kind is not Parameter.KEYWORD_ONLY:
                yield f"{path} takes {name} at {position}"
            if default is Parameter.empty:
                required += 1
            elif isinstance(default, str | int | float | None):
                yield f"{path} defaults {name} to {default!r}"
    yield f"{path} requires {required}"


def facts_of(path, item):
    yield f"{path} exists"
    if typing.is_typeddict(item):
        yield from (f"{path} has the key {key}" for key in item.__annotations__)
    elif inspect.isclass(item):
        for base in item.__mro__[1:-1]:
            if (
                not base.__module__.startswith("fks.")
                or base.__name__ in sys.modules["fks"].__all__
            ):
                yield f"{path} is a {base.__name__}"
        if issubclass(item, BaseException):
            return
        yield from facts_of_call(path, item)
        for name, member in inspect.getmembers(item):
            if not name.startswith("_"):
                yield from facts_of(f"{path}.{name}", member)
            elif name in SPECIAL and member is not getattr(object, name, None):
                yield f"{path}.{name} exists"
    elif callable(item):
        yield from facts_of_call(path, item)


if __name__ == "__main__":
    for module in map(importlib.import_module, sys.argv[1:]):
        for name in module.__all__:
            print(*facts_of(f"{module.__name__}.{name}", getattr(module, name)), sep="\n")
