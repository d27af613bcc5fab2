"""Where the app's scripts and the sample cities are, in a checkout or an installed package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_TOP = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

APP_SCRIPT = _TOP / "app.py"
PAGE_SCRIPTS = _TOP / "pages"
SAMPLE_DATA = _TOP / "sample_data"
