"""Public datasets by name: downloaded, checked and imported."""
