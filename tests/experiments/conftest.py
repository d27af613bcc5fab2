import re
import sys
from pathlib import Path

import pytest

GUIDE = Path(__file__).parents[2] / "docs/experiments.md"
TUTORIAL = GUIDE.with_name("pruners.md")


@pytest.fixture
def own_folder(tmp_path, monkeypatch):
    """A current folder that holds the tutorial's pruners as reach.py."""
    folder = tmp_path / "own"
    folder.mkdir()
    parts = re.findall(r"\s`reach.py`:\s+```python\n(.*?)```", TUTORIAL.read_text("utf-8"), re.S)
    (folder / "reach.py").write_text("\n\n".join(parts))
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield folder
    for name, module in list(sys.modules.items()):
        if "." not in name and getattr(module, "__file__", None) == str(folder / f"{name}.py"):
            del sys.modules[name]
