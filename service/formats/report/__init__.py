"""The referee's report: what it says, and how that becomes HTML or LaTeX."""
