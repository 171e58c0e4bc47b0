"""The blind, temporal filter behind `auto` and `dust`. docs/auto.md explains the method."""
