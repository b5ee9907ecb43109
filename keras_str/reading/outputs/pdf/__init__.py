"""Searchable PDF: each page as it was, with invisible text on its words."""
