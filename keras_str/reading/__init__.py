"""Reading words with any saved or exported model."""
