"""Shows what otala says as Processing's progress, warnings and errors."""

from __future__ import annotations

import json
import re
from typing import Sequence

from qgis.core import QgsProcessingFeedback

from .described import Option


class Messages:
    def __init__(self, feedback: QgsProcessingFeedback, form: Sequence[Option]) -> None:
        self._feedback = feedback
        self._titles = {option.flag: option.title for option in form}
        self._stage = ""
        self.faults: list[str] = []

    def hear(self, line: str) -> None:
        """One line of standard error: a JSON report, or plain text."""
        try:
            report = json.loads(line)
            event, text = report["event"], report["message"]
        except (ValueError, KeyError, TypeError):
            report, text = {}, line
            event = "error" if line.startswith("Error: ") else "note"
        if "overall" in report:
            self._feedback.setProgress(100 * report["overall"])
        if event == "error":
            self.faults.append(self.worded(re.sub("^Error: ", "", text)))
        elif event == "note" and text:
            self._feedback.pushWarning(self.worded(text))
        elif event == "stage" and text != self._stage:
            self._stage = text
            self._feedback.setProgressText(text)

    def tell(self, text: str) -> None:
        if text.strip():
            self._feedback.pushConsoleInfo(self.worded(text.strip()))

    def worded(self, text: str) -> str:
        """With the form's names in place of the command's flags."""
        return re.sub(
            r"(?<![\w-])--[a-z][a-z-]*",
            lambda flag: f"“{self._titles[flag[0]]}”" if flag[0] in self._titles else flag[0],
            text,
        )
