"""What users bring, checked and turned into `Hypotheses` and plain numbers."""
