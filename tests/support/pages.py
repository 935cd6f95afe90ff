"""Running the code blocks of a page of the manual, in a new process and an empty folder."""

import os
import re
import subprocess
import sys
from pathlib import Path

BLOCK = re.compile(r"^( *)```(python|console)\n(.*?)^\1```$", re.DOTALL | re.MULTILINE)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)$", re.MULTILINE)
# An in-place build has no `ferrospin` script.
SHELL_START = 'set -eo pipefail; ferrospin() { python -m ferrospin "$@"; }'


def program(text):
    """One Python program that runs a page's blocks in order, each on the page's own line numbers."""
    source = ""
    for block in BLOCK.finditer(text):
        indent, language, code = block.groups()
        code = re.sub(f"(?m)^{indent}", "", code)
        if language == "console":
            script = "\n".join([SHELL_START, *COMMAND.findall(code)])
            code = f"__import__('subprocess').run(['bash', '-c', {script!r}], check=True)\n"
        source += "\n" * (text.count("\n", 0, block.start(3)) - source.count("\n")) + code
    return source


def run_page(page, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        [sys.executable, "-c", f"exec(compile(__import__('sys').stdin.read(), {str(page)!r}, 'exec'))"],
        input=program(page.read_text(encoding="utf-8")),
        cwd=folder,
        env={**os.environ, "PATH": path, "MPLBACKEND": "Agg", "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=300,
    )
