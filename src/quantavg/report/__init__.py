"""Tables, figures, verdicts and pages. They read results and fit nothing."""
