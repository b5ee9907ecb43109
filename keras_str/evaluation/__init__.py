"""Measuring a model: protocols, metrics, comparisons and reports."""
