"""What the algorithms share: a form made of options, and running otala with it."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any, ClassVar, Sequence

from qgis import core
from qgis.PyQt.QtCore import QCoreApplication, QThread
from qgis.PyQt.QtGui import QIcon

from .. import program
from ..arguments import given, words_of
from ..described import ICON, Option
from ..layers import Files, is_path
from ..loading import shown_plan, users_layers
from ..messages import Messages
from ..parameters import parameter_of

PLAN = Option("PLAN", "--plan", "Plan", "A plan's GeoPackage.", "file", required=True)
INCOMPLETE = 3  # the exit status of a plan that leaves parcels out


class Algorithm(core.QgsProcessingAlgorithm):
    NAME: ClassVar[str]  # also of otala's command
    TITLE: ClassVar[str]
    HELP: ClassVar[tuple[str, ...]]  # paragraphs
    FORM: ClassVar[Sequence[Option]]
    POSITIONAL: ClassVar[str] = "PLAN"  # the parameter that the command takes with no flag

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def shortDescription(self) -> str:
        return self.HELP[0]

    def shortHelpString(self) -> str:
        return "\n".join(self.HELP)

    def tags(self) -> list[str]:
        return ["aerial", "spraying", "application", "drone", "sortie", "otala"]

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, config: Any = None) -> None:
        for option in self.FORM:
            parameter = parameter_of(option)
            suggested = _suggestion(option)
            if suggested:
                parameter.setGuiDefaultValueOverride(suggested)
            self.addParameter(parameter)

    def add_load_switch(self, label: str) -> None:
        self.addParameter(core.QgsProcessingParameterBoolean("LOAD", label, True))

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """otala reads files and dates that QGIS cannot, and says better what is wrong with them."""
        options = {option.name: option for option in self.FORM}
        for parameter in self.parameterDefinitions():
            value, option = parameters.get(parameter.name()), options.get(parameter.name())
            if option is None:
                is_fit = parameter.checkValueIsAcceptable(value, context)
            elif given(value, context) is None:
                if option.required and parameter.defaultValue() is None:
                    return False, f"“{option.title}” is needed. {option.help}"
                continue
            else:
                is_fit = _is_left_to_otala(option, value) or parameter.checkValueIsAcceptable(value, context)
            if not is_fit:
                title = option.title if option else parameter.description()
                return False, f"“{title}” cannot be {value!r}."
        return True, ""

    def run_otala(
        self, parameters: dict[str, Any], context: Any, feedback: Any, *more: str, output: str | None = None
    ) -> program.Finished:
        """Raises QgsProcessingException with otala's faults, if it names any."""
        messages = Messages(feedback, self.FORM)
        with tempfile.TemporaryDirectory(prefix="otala-") as folder:
            files = Files(Path(folder), context, feedback)
            words = [self.NAME, *self._words(parameters, context, files), *more]
            if output:
                if is_path(output) and any(Path(output).samefile(file) for file in files.originals):
                    raise core.QgsProcessingException(f"{output} is an input. Choose another output.")
                words.append(f"--output={output}")
            feedback.pushCommandInfo(" ".join(["otala", *words]))
            finished = program.run(words, messages.hear, feedback.isCanceled)
        if messages.faults:
            raise core.QgsProcessingException("\n".join(messages.faults))
        if finished.status not in (0, INCOMPLETE):
            said = messages.worded(finished.output.strip())
            raise core.QgsProcessingException(said or f"otala stopped with status {finished.status}.")
        return finished

    def tell(self, feedback: Any, text: str) -> None:
        Messages(feedback, self.FORM).tell(text)

    def destination(self, parameters: dict[str, Any], context: Any) -> str:
        return str(Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute())

    def _words(self, parameters: dict[str, Any], context: Any, files: Files) -> list[str]:
        words = []
        for option in self.FORM:
            parameter = self.parameterDefinition(option.name)
            value = parameters.get(option.name, parameter.defaultValue())
            own = words_of(option, parameter, value, context, files)
            words += [word.partition("=")[2] for word in own] if option.name == self.POSITIONAL else own
        return words


def _is_left_to_otala(option: Option, value: Any) -> bool:
    if option.kind == "layer":
        return all(map(is_path, value if isinstance(value, list) else [value]))
    return option.kind in ("time", "day", "file")


def _suggestion(option: Option) -> str | None:
    """What the dialog starts with: the plan on the map, or the layer that is named like the option."""
    if QThread.currentThread() != QCoreApplication.instance().thread():
        return None
    project = core.QgsProject.instance()
    if option.name == "PLAN":
        return shown_plan(project)
    if option.name not in ("PARCELS", "AIRFIELDS", "FLEET"):
        return None
    named = (node for node in users_layers(project) if option.name.lower() in node.name().lower())
    return next((node.layerId() for node in named), None)
