"""Whole photos, pages, receipts and screens, with a polygon around every word."""
