"""Pages, plots, JUnit and Markdown. Start at belt_reports.py, or at page.py for what all share."""
