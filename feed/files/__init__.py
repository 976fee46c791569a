"""Files in and out. Every reader goes through `text`, and every table through `table`."""
