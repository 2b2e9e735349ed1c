"""Runs the manual's commands in a scratch folder, and keeps the pictures that its pages show."""

import re
import subprocess
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parent

for page in DOCS.parent / "README.md", DOCS / "tutorial.md", DOCS / "recipes.md", DOCS / "across-traces.md":
    text = page.read_text()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("sample_data").symlink_to(DOCS.parent / "sample_data")
        for language, code in re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL):
            if language == "sh":
                subprocess.run(["bash", "-c", code], stdout=subprocess.DEVNULL)
            elif "tofile" in code:  # it makes data for the commands
                exec(code)
        for name in re.findall(r"!\[.*?\]\((?:docs/)?([\w-]+\.png)\)", text):
            Image.open(name).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(DOCS / name, optimize=True)
