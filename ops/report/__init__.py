"""Self-contained HTML reports: the page, its styling and its SVG charts."""
