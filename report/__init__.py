"""HTML pages, plots, JUnit and Markdown summaries."""
