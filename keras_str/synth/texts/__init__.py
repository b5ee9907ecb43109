"""What the rendered images say."""
