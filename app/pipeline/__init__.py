"""From a source, through noise, filter and measures, to a window or a file."""
