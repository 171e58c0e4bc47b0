"""`degrain`: removes sensor noise and grain, after the impulses."""
