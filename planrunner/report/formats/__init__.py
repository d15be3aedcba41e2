"""One renderer for each file format. Each has `render(report, template) -> bytes`."""
