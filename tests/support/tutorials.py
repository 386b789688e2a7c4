"""Follows a tutorial as its reader does, in the working folder.

- A block that opens with ```csv title="NAME" (or any other language) is saved as NAME.
- Each line of a ```sh block is run: `otala ...`, `cd FOLDER`, `mkdir FOLDER` or `cp FILE TO`. A line that
  ends in a backslash goes on. A command that is meant to fail ends with a comment such as `# status 3`.
- Each line of a ```text block must be part of a line that the last ```sh block printed, but for "...".
- Indented blocks and all others are not run.
"""

import os
import re
import shlex
import shutil
from pathlib import Path

from otala_geo.export.options import UNSAFE
from tests.support.projects import otala

_BLOCK = re.compile(r'^```(\w+)(?: title="(.+)")?\n((?s:.*?))^```', re.M)
_SHELL = {"cd": os.chdir, "mkdir": os.mkdir, "cp": shutil.copy}


def follow(text):
    """Returns how many commands of otala were run."""
    count, printed = 0, ""
    for language, title, body in _BLOCK.findall(text):
        if title:
            Path(title).write_text(body, encoding="utf-8")
        elif language == "sh":
            outputs = [_run(line) for line in body.replace("\\\n", " ").splitlines()]
            count += sum(output is not None for output in outputs)
            printed = "".join(filter(None, outputs))
        elif language == "text":
            for part in filter(None, map(str.strip, re.split(r"\n|\.\.\.", body))):
                assert part in printed, f"{part!r} is not in what was printed:\n{printed}"
    return count


def _run(line):
    program, *arguments = shlex.split(line, comments=True) or [None]
    if program != "otala":
        if program:
            _SHELL[program](*arguments)
        return None
    status = re.search(r"# status (\d+)", line)
    result = otala(*arguments)
    assert result.exit_code == (int(status[1]) if status else 0), f"{line}\n{result.output}"
    assert UNSAFE not in result.output, f"{line} is no example to follow:\n{result.output}"
    return result.output
