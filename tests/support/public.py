"""The package's public functions, found from `__all__`."""

import inspect

import invmodels


def public_functions():
    """Return each public function by its name below the package, such as "joint.optimize"."""
    found = {}
    for name in invmodels.__all__:
        value = getattr(invmodels, name)
        if inspect.ismodule(value):
            found |= {f"{name}.{part}": getattr(value, part) for part in value.__all__}
        elif inspect.isfunction(value):
            found[name] = value
    return found
