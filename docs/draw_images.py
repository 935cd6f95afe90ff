"""Redraw the pictures that pages of the manual save and show: python docs/draw_images.py"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parent
sys.path.append(str(DOCS.parent / "tests"))

from support.pages import run_page  # noqa: E402

for page in sorted(DOCS.glob("*.md")):
    text = page.read_text(encoding="utf-8")
    if names := [name for name in re.findall(r"\(images/(.+?)\)", text) if f'savefig("{name}"' in text]:
        with tempfile.TemporaryDirectory() as folder:
            if (run := run_page(page, folder)).returncode:
                sys.exit(run.stderr)
            for name in names:
                print(shutil.copy(Path(folder, name), DOCS / "images"))
