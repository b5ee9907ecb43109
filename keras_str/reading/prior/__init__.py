"""A soft preference for real words among the near alternatives of a low-confidence reading."""
