"""What documents are made of. Each part fills a `Panel`."""
