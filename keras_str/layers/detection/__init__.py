"""The two stages of the word detector."""
