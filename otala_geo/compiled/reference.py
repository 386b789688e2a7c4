"""Lets kernels pass a named tuple by its address.

numba passes a tuple field by field, and an array as about eight words. For a tuple of thirty arrays that
takes longer than a small kernel runs, and much longer to compile.
"""

import hashlib
from typing import Any

from numba.core import cgutils, imputils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference({target.instance_class.__module__}.{target})")

    @property
    def key(self) -> Any:
        return self.target

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """Its name spells out every field, and would be part of the name of each function that takes it."""
        return "reference" + hashlib.sha256(self.name.encode()).hexdigest()[:16], ()


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        target = reference.target
        field = target[target.fields.index(name)] if name in target.fields else None
        return _Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, index)
    if isinstance(reference.target[index], types.BaseNamedTuple):
        return address
    return imputils.impl_ret_borrowed(context, builder, reference.target[index], builder.load(address))


@intrinsic
def _reference_to(_: Any, target: types.BaseNamedTuple) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(target)(target), generate


# In a kernel: a stand-in for one of its arguments, whose fields can be read until it returns.
reference_to: Any = _reference_to
