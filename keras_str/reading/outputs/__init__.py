"""The pages that were read, as files that other programs take."""
