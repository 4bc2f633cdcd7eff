"""The machine and the addresses that a portal is given. The settings import this, so no models."""
