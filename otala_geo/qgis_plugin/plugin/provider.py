"""otala in the Processing Toolbox, and its one setting."""

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithms.check import Check
from .algorithms.export import Export
from .algorithms.open import Open
from .algorithms.plan import Plan
from .algorithms.record import Record
from .described import ICON, OTALA
from .program import SETTING


class Provider(QgsProcessingProvider):
    ALGORITHMS = (Plan, Open, Check, Export, Record)

    def id(self) -> str:
        return "otala"

    def name(self) -> str:
        return "otala"

    def versionInfo(self) -> str:
        return OTALA["version"]

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def load(self) -> bool:
        from processing.core.ProcessingConfig import ProcessingConfig, Setting

        ProcessingConfig.settingIcons[self.name()] = self.icon()
        label = "The otala program (empty: the one that wrote this plugin)"
        ProcessingConfig.addSetting(Setting(self.name(), SETTING, label, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        from processing.core.ProcessingConfig import ProcessingConfig

        ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in self.ALGORITHMS:
            self.addAlgorithm(algorithm())
