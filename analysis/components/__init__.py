"""What a component is, and what all components share."""
