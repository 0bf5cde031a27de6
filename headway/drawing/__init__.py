"""Pictures of analyses, as HTML and SVG."""
