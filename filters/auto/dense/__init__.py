"""The dense stage, which repairs sharp impulses at any density."""
