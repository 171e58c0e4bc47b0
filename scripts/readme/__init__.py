"""Makes the README's table and its before-and-after picture, from the demo clip alone."""
