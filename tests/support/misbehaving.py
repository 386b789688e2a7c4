"""Functions for a child process to call. This module imports little, so that the process starts quickly."""

import os
import time

from otala_geo.errors import InputError


def report_pid(progress):
    print("a library's chatter on standard output")
    with progress.stage("Counting"):
        progress.advance(0.5)
        progress.note("halfway")
    return os.getpid()


def crash(progress):
    os._exit(9)


def hang(progress):
    time.sleep(3600)


def refuse(progress):
    raise InputError("first fault", "second fault")


def divide_by_zero(progress):
    return 1 / 0
