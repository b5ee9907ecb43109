"""A soft preference for real words among a doubtful reading's near alternatives."""
