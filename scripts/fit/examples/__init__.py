"""Makes damaged clips whose truth is known, for the networks to learn from and be scored on."""
