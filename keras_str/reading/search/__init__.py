"""One beam search, over either kind of decoder, through any constraint."""
