"""What leaves the notebook: tables, figures, words, code, reports and records."""
