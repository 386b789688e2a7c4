"""Given to QGIS as --code. Runs the script that OTALA_TASK names, writes down its answer, and leaves."""

import faulthandler
import json
import os
import runpy
import sys
import traceback
from pathlib import Path

from qgis.PyQt.QtCore import QTimer


def run_task():
    task = json.loads(os.environ["OTALA_TASK"])
    faulthandler.dump_traceback_later(550, exit=True, file=sys.__stderr__)  # if a dialog waits for a click
    sys.path.insert(0, task["inside"])
    sys.excepthook = lambda *error: finish(task, {"crash": "".join(traceback.format_exception(*error))})
    finish(task, runpy.run_path(task["script"])["main"](**task["facts"]))


def finish(task, answer):
    Path(task["answer"]).write_text(json.dumps(answer, default=str))
    os._exit(0)  # QGIS would ask whether to save the project


QTimer.singleShot(0, run_task)
