"""An audit's parts of the pages: its summary, their choice beside ours, and a log's rules."""
