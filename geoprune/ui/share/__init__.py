"""The Share menu of every page with a map: the link, the picture as it is framed, and files."""

from geoprune.ui.share.decision import share_decision, share_request
from geoprune.ui.share.menu import SharedFile, file_stem, share_menu

__all__ = ["SharedFile", "file_stem", "share_decision", "share_menu", "share_request"]
