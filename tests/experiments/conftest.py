import re
import sys
from pathlib import Path

import pytest

GUIDE = Path(__file__).parents[2] / "docs/experiments.md"


@pytest.fixture
def own_folder(tmp_path, monkeypatch):
    """A current folder that holds the guide's example as reach.py."""
    folder = tmp_path / "own"
    folder.mkdir()
    example = re.search(r"`reach.py`:\s+```python\n(.*?)```", GUIDE.read_text("utf-8"), re.DOTALL)
    (folder / "reach.py").write_text(example[1])
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield folder
    for name, module in list(sys.modules.items()):
        if "." not in name and getattr(module, "__file__", None) == str(folder / f"{name}.py"):
            del sys.modules[name]
