"""Makes machine code only for the kernels that Python calls.

numba optimises every function and makes machine code for it, and then does both again inside each caller.
That is most of the time that compiling takes. Here a kernel that another calls is only translated, and the
outermost kernel optimises them all, once.
"""

import gc
from functools import cached_property
from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler, registry, types
from numba.core.compiler_machinery import LoweringPass, register_pass
from numba.core.typed_passes import NativeLowering


class _Translation(codegen.JITCodeLibrary):
    """A callee's code as numba wrote it. The callees that it needs in turn are only listed."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return self._final_module


class _Whole(codegen.JITCodeLibrary):
    """An outermost kernel, with a private copy of each callee."""

    def finalize(self) -> None:
        libraries, private = list(dict.fromkeys(self._linking_libraries)), set()
        for library in libraries:  # The list grows as callees are found.
            if isinstance(library, _Translation):
                libraries += [
                    own for own in dict.fromkeys(library._linking_libraries) if own not in libraries
                ]
                module = library._get_module_for_linking()
                private |= {f.name for f in module.functions if _is_exported(f)}
                self._final_module.link_in(module, preserve=True)
        for name in private:
            self._final_module.get_function(name).linkage = "internal"
        self._linking_libraries = [own for own in libraries if not isinstance(own, _Translation)]
        super().finalize()


def _is_exported(function: Any) -> bool:
    return not function.is_declaration and function.linkage == llvm.Linkage.external


@register_pass(mutates_CFG=True, analysis_only=False)
class _Translating(LoweringPass):
    _name = "otala_translating"

    def __init__(self) -> None:
        LoweringPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        state.library = _Translation(state.targetctx.codegen(), state.func_id.func_qualname)
        state.flags.no_compile = True
        NativeLowering().run_pass(state)
        # With no machine code to call, the library stands for the function.
        state.cr = state.cr._replace(cfunc=state.library)
        state.targetctx.insert_user_function(state.library, state.cr.fndesc, [state.library])
        return True


class _CalleeCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [(_Translating if p is NativeLowering else p, text) for p, text in pipeline.passes]
        pipeline.finalize()
        return [pipeline]


class _WholeCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Whole(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        collecting = gc.isenabled()
        gc.disable()  # numba makes millions of objects that live on, and looking them over frees little
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class _Callee(registry.CPUDispatcher):
    def add_overload(self, result: Any) -> None:
        self.overloads[tuple(result.signature.args)] = result

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would translate it anew for each constant and each width of integer that it is passed."""
        return super().get_call_template(tuple(map(_widened, args)), kws)


def _widened(argument: Any) -> Any:
    return types.int64 if types.unliteral(argument) in types.signed_domain else types.unliteral(argument)


class Kernel(registry.CPUDispatcher):
    """Python calls this. Other kernels see its `_callee` instead."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        self._options = options
        super().__init__(function, {}, options, _WholeCompiler)

    @cached_property
    def _callee(self) -> _Callee:
        return _Callee(self.py_func, {}, self._options | {"no_cpython_wrapper": True}, _CalleeCompiler)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._callee)
