"""SavedModels, for TF Serving."""
